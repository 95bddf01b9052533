import { getTableColumns, sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/pg-core';
import { readRows } from '@/db/bulk/read-rows';
import { rowLayout, type RowFor } from '@/db/bulk/row-layout';
import { pick } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { sessions } from '@/db/schema/sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';

/** A row of `sessions`, in the form that the import works with. */
export type SessionRow = RowFor<typeof sessions>;

const KEYS = Object.keys(getTableColumns(sessions)) as (keyof SessionRow)[];
export const SESSION_ROWS = rowLayout(sessions, KEYS);
const FOUND = pick(alias(sessions, 'found'), KEYS);

export function isSameRow(a: SessionRow, b: SessionRow): boolean {
  return KEYS.every((key) => (a[key] ?? null) === (b[key] ?? null));
}

export const rowKey = (row: Pick<SessionRow, 'multiSessionId' | 'partner' | 'direction'>): string =>
  `${row.partner} ${row.direction} ${row.multiSessionId}`;

const withIds = (ids: string[]): SQL => sql`select s.* from json_array_elements_text(${JSON.stringify(ids)}::json) id,
  lateral (select * from sessions where multi_session_id = id offset 0) s`;

/**
 * The stored sessions that these records may belong to. Those with an Acct-Multi-Session-Id are looked up by
 * their Acct-Session-Id too only if `anyDerived`, since it could find nothing else.
 */
export async function findRelatedRows(tx: Tx, records: AccountingRecord[], anyDerived: boolean): Promise<SessionRow[]> {
  const ids = new Set<string>();
  const segments = new Set<string>();
  for (const { multiSessionId, sessionId, nasIdentifier, nasAddress } of records) {
    if (multiSessionId !== undefined) ids.add(multiSessionId);
    if (multiSessionId === undefined || anyDerived)
      segments.add(JSON.stringify([sessionId, nasIdentifier ?? nasAddress ?? null]));
  }
  const withSegments = sql`select s.* from json_array_elements(${`[${[...segments].join(',')}]`}::json) segment,
    lateral (select * from sessions where session_id = segment->>0 and (derived_id or state <> 'closed')
      and (segment->>1 is null or nas is null or nas = segment->>1) offset 0) s`;
  const rows = await readRows(tx, FOUND, sql`from (${withIds([...ids])} union all ${withSegments}) found`);
  return [...new Map(rows.map((row) => [rowKey(row), row])).values()];
}

/** False only if `findRelatedRows` could find none of these rows. */
export function mayBeRelated(rows: SessionRow[], records: AccountingRecord[], anyDerived: boolean): boolean {
  const ids = new Set<string | undefined>();
  for (const row of rows) ids.add(row.multiSessionId);
  if (records.some((record) => ids.has(record.multiSessionId))) return true;
  const loose = anyDerived ? records : records.filter((record) => record.multiSessionId === undefined);
  const sessionIds = new Set(loose.map((record) => record.sessionId));
  return sessionIds.size > 0 && rows.some((row) => sessionIds.has(row.sessionId));
}

export async function findRowsById(tx: Tx, ids: string[]): Promise<SessionRow[]> {
  if (ids.length === 0) return [];
  return readRows(tx, FOUND, sql`from (${withIds(ids)}) found`);
}

export async function deleteRows(tx: Tx, rows: SessionRow[]): Promise<void> {
  const keys = JSON.stringify(rows.map((row) => [row.multiSessionId, row.partner, row.direction]));
  await tx.execute(
    sql`delete from sessions where ctid = any(array(
       select (select place from (select ctid as place, partner, direction from sessions where multi_session_id = key->>0 offset 0) s
               where partner = key->>1 and direction = key->>2)
       from json_array_elements(${keys}::json) key))`,
  );
}
