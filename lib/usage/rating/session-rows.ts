import { rawSql, type Tx } from '@/db/client';
import type { CopyRows } from '@/db/bulk/copy-rows';
import type { SessionState, SuspenseCause } from '@/db/schema/sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Epoch } from '@/lib/core/time/calendar';

type Maybe<Value> = Value | null | undefined;

/** A row of `sessions`, in the form that the import works with. */
export interface SessionRow {
  startTime: Epoch;
  endTime: Epoch;
  duration: number;
  activeTime: number;
  upload: number;
  download: number;
  terminationCause: Maybe<number>;
  gmtOffset: Maybe<number>;
  derivedId: boolean;
  multiSessionId: string;
  partner: string;
  direction: Direction | '';
  state: SessionState;
  suspense: Maybe<SuspenseCause>;
  billing: Maybe<'backlog' | 'billed'>;
  sessionId: string;
  subscriber: string;
  username: string;
  mac: string;
  nas: Maybe<string>;
  baseStationId: Maybe<string>;
  ipTechnology: Maybe<string>;
  flags: Maybe<string>;
  currency: Maybe<string>;
  charge: Maybe<Decimal>;
  tax: Maybe<Decimal>;
  records: string;
}

export const SESSION_COPY_TARGET = `sessions (start_time, end_time, duration, active_time, upload, download, termination_cause,
  gmt_offset, derived_id, multi_session_id, partner, direction, state, suspense, billing, session_id, subscriber, username, mac,
  nas, base_station_id, ip_technology, flags, currency, charge, tax, records)`;

export function addSessionRow(out: CopyRows, row: SessionRow): void {
  out.row(27);
  out.timestamp(row.startTime);
  out.timestamp(row.endTime);
  out.bigint(row.duration);
  out.bigint(row.activeTime);
  out.bigint(row.upload);
  out.bigint(row.download);
  out.integer(row.terminationCause);
  out.integer(row.gmtOffset);
  out.boolean(row.derivedId);
  out.text(row.multiSessionId);
  out.text(row.partner);
  out.text(row.direction);
  out.text(row.state);
  out.text(row.suspense);
  out.text(row.billing);
  out.text(row.sessionId);
  out.text(row.subscriber);
  out.text(row.username);
  out.text(row.mac);
  out.text(row.nas);
  out.text(row.baseStationId);
  out.text(row.ipTechnology);
  out.text(row.flags);
  out.text(row.currency);
  out.numeric(row.charge);
  out.numeric(row.tax);
  out.text(row.records);
}

export function isSameRow(a: SessionRow, b: SessionRow): boolean {
  return (Object.keys(a) as (keyof SessionRow)[]).every((key) => (a[key] ?? null) === (b[key] ?? null));
}

export const rowKey = (row: Pick<SessionRow, 'multiSessionId' | 'partner' | 'direction'>): string =>
  `${row.partner} ${row.direction} ${row.multiSessionId}`;

// float8 holds these whole numbers exactly, and the driver reads it as a number.
const COLUMNS = `date_part('epoch', start_time) as "startTime", date_part('epoch', end_time) as "endTime",
  duration::float8, active_time::float8 as "activeTime", upload::float8, download::float8, termination_cause as "terminationCause",
  gmt_offset as "gmtOffset", derived_id as "derivedId", multi_session_id as "multiSessionId", partner, direction, state, suspense,
  billing, s.session_id as "sessionId", subscriber, username, mac, s.nas, base_station_id as "baseStationId",
  ip_technology as "ipTechnology", flags, currency, charge, tax, records`;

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
  const sql = rawSql(tx);
  const rows = await sql.unsafe<SessionRow[]>(
    `select found.* from json_array_elements_text($1::json) id,
       lateral (select ${COLUMNS} from sessions s where multi_session_id = id offset 0) found
     union all
     select found.* from json_array_elements($2::json) segment,
       lateral (select ${COLUMNS} from sessions s where s.session_id = segment->>0 and (derived_id or state <> 'closed')
                and (segment->>1 is null or s.nas is null or s.nas = segment->>1) offset 0) found`,
    [JSON.stringify([...ids]), `[${[...segments].join(',')}]`],
  );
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
  return rawSql(tx).unsafe<SessionRow[]>(
    `select found.* from json_array_elements_text($1::json) id,
       lateral (select ${COLUMNS} from sessions s where multi_session_id = id offset 0) found`,
    [JSON.stringify(ids)],
  );
}

export async function deleteRows(tx: Tx, rows: SessionRow[]): Promise<void> {
  if (rows.length === 0) return;
  await rawSql(tx).unsafe(
    `delete from sessions where ctid = any(array(
       select (select place from (select ctid as place, partner, direction from sessions where multi_session_id = key->>0 offset 0) s
               where partner = key->>1 and direction = key->>2)
       from json_array_elements($1::json) key))`,
    [JSON.stringify(rows.map((row) => [row.multiSessionId, row.partner, row.direction]))],
  );
}
