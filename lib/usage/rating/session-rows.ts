import { getTableColumns, sql, type SQL } from 'drizzle-orm';
import { alias } from 'drizzle-orm/pg-core';
import { readRows } from '@/db/bulk/read-rows';
import { rowLayout, type RowFor } from '@/db/bulk/row-layout';
import { asBoolean, pick } from '@/db/bulk/selection';
import { columnList } from '@/db/bulk/statement';
import type { Tx } from '@/db/client';
import { sessions, setAsideSessions } from '@/db/schema/sessions';
import { eachOf } from '@/db/sql-lists';
import type { Epoch } from '@/lib/core/time/calendar';
import { startOf } from '@/lib/usage/accounting/connection';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { SIGHTING_SECONDS } from '@/lib/usage/accounting/same-connection';

/** A row of `sessions`, or of `set_aside_sessions` if it is `aside`, in the form that the import works with. */
export type SessionRow = RowFor<typeof setAsideSessions> & { aside: boolean };

const KEYS = Object.keys(getTableColumns(sessions)) as (keyof typeof sessions.$inferSelect)[];
export const SESSION_ROWS = rowLayout(sessions, KEYS);
export const SET_ASIDE_ROWS = rowLayout(setAsideSessions, [...KEYS, 'exclusionId']);
const FOUND = { ...pick(alias(setAsideSessions, 'found'), [...KEYS, 'exclusionId']), aside: asBoolean(sql`aside`) };

const TRACE_KEYS = ['firstTrace', 'lastTrace', 'traces'] as const;
const SESSION_KEYS = [
  ...KEYS.filter((key) => !TRACE_KEYS.some((each) => each === key)),
  'exclusionId',
  'aside',
] as const;
const agreeOn =
  (keys: readonly (keyof SessionRow)[]) =>
  (a: SessionRow, b: SessionRow): boolean =>
    keys.every((key) => (a[key] ?? null) === (b[key] ?? null));
export const isSameSession = agreeOn(SESSION_KEYS);
export const hasSameTraces = agreeOn(TRACE_KEYS);

/** Spelt as the partial index on `further_segments` spells it, or Postgres would not use that. */
export const HAS_FURTHER_SEGMENTS = sql`strpos(records, ']],[["') > 0`;

export const NO_RECORDS = '[]';
/** Its personal data is gone, and its records with it. Its figures stand. */
export const isErased = (row: SessionRow): boolean => !row.aside && row.records === NO_RECORDS;

export const rowKey = (row: Pick<SessionRow, 'multiSessionId' | 'partner' | 'direction'>): string =>
  `${row.partner} ${row.direction} ${row.multiSessionId}`;

/** What is stored, as far as it decides which look-ups can find anything. */
export interface Stock {
  /** Sessions with a derived ID, or from an X3. A record with an Acct-Multi-Session-Id may belong to one of those. */
  anyLoose: boolean;
  anyAside: boolean;
}

export async function loadStock(tx: Tx): Promise<Stock> {
  const [stock] = await tx.execute<{ anyLoose: boolean; anyAside: boolean }>(sql`
    select (select session_id from sessions where derived_id order by session_id limit 1) is not null
      or exists (select from set_aside_sessions where derived_id)
      or exists (select from import_originals where kind = 'X3') as "anyLoose",
      exists (select from set_aside_sessions) as "anyAside"`);
  return { ...stock };
}

export const isLoose = (record: AccountingRecord): boolean =>
  record.multiSessionId === undefined || record.status === 'Summary';

/** One probe for each of `given`, as `wanted`. */
function probes(given: SQL, condition: SQL, withAside: boolean): SQL[] {
  const inTable = (table: SQL, rest: SQL): SQL =>
    sql`select s.* from ${given}, lateral (select ${columnList(KEYS)}, ${rest} from ${table} where ${condition} offset 0) s`;
  const live = inTable(sql`sessions`, sql`null::int as exclusion_id, false as aside`);
  return withAside ? [live, inTable(sql`set_aside_sessions`, sql`exclusion_id, true`)] : [live];
}

const withIds = (ids: string[], withAside: boolean): SQL[] =>
  probes(sql`${eachOf(ids)} id`, sql`multi_session_id = id`, withAside);

interface Sighting {
  id: string;
  /** As `further_segments` gives it. */
  packed: string;
  nas_name?: string;
  address?: string;
  device?: string;
  name?: string;
  since: Epoch;
  until: Epoch;
}

const packedId = (sessionId: string): string => JSON.stringify(sessionId).split('"')[1];

function withSegments(records: AccountingRecord[], withAside: boolean): SQL[] {
  const sightings = new Map<string, Sighting>();
  const loose = new Set<Sighting>();
  for (const record of records) {
    const { sessionId: id, nasIdentifier, nasAddress: address, mac, username, time } = record;
    const key = `${id}\n${nasIdentifier}\n${address}\n${mac}\n${username}`;
    const [since, until] = [Math.max(0, startOf(record) - SIGHTING_SECONDS), time + SIGHTING_SECONDS];
    const seen = sightings.get(key) ?? {
      id,
      packed: packedId(id),
      nas_name: nasIdentifier,
      address,
      device: mac,
      name: username,
      since,
      until,
    };
    sightings.set(key, Object.assign(seen, { since: Math.min(since, seen.since), until: Math.max(until, seen.until) }));
    if (isLoose(record)) loose.add(seen);
  }
  const each = (list: Iterable<Sighting>): SQL => sql`json_to_recordset(${JSON.stringify([...list])}::json)
    as seen (id text, packed text, nas_name text, address text, device text, name text, since float8, until float8)`;
  const isNear = sql`(state <> 'closed' or date_part('epoch', end_time) >= since and date_part('epoch', start_time) <= until)`;
  const isAlike = sql`(nas is null or coalesce(nas_name, address) is null or nas in (nas_name, address) or mac = device
    or username = name or strpos(records, '"' || address || '"') > 0)`;
  const isFurther = sql`${HAS_FURTHER_SEGMENTS} and further_segments(records, session_id) @> array[packed]`;
  return [
    ...probes(each(sightings.values()), sql`session_id = id and ${isNear} and ${isAlike}`, withAside),
    ...(loose.size > 0 ? probes(each(loose), sql`${isFurther} and ${isNear}`, false) : []),
    ...(loose.size > 0 && withAside ? [asideWithFurther([...loose])] : []),
  ];
}

/** Few rows are set aside with several segments, so one pass serves the whole batch. */
function asideWithFurther(sightings: Sighting[]): SQL {
  const ids = sightings.map(({ packed }) => packed);
  return sql`select ${columnList(KEYS)}, exclusion_id, true from set_aside_sessions where ${HAS_FURTHER_SEGMENTS}
    and further_segments(records, session_id) && array(select ${eachOf(ids)})`;
}

async function findRows(tx: Tx, queries: SQL[]): Promise<SessionRow[]> {
  return distinct(await readRows(tx, FOUND, sql`from (${sql.join(queries, sql` union all `)}) found`));
}

const distinct = (rows: SessionRow[]): SessionRow[] => [...new Map(rows.map((row) => [rowKey(row), row])).values()];

/** A derived ID is numbered among its equals, so a row with a number needs those before it. */
async function withElders(tx: Tx, rows: SessionRow[], { anyAside }: Stock): Promise<SessionRow[]> {
  const elders = rows.flatMap(({ derivedId, multiSessionId }) => {
    const [, base, number] = (derivedId && /^(\d{8}-[\dA-F]{20})-(\d+)$/.exec(multiSessionId)) || [];
    const between = Number(number) < 1000 ? Number(number) - 2 : 0;
    return base ? [base, ...Array.from({ length: between }, (_, place) => `${base}-${place + 2}`)] : [];
  });
  return elders.length > 0
    ? distinct([...rows, ...(await findRows(tx, withIds([...new Set(elders)], anyAside)))])
    : rows;
}

/** The stored sessions that these records may belong to. */
export async function findRelatedRows(tx: Tx, records: AccountingRecord[], stock: Stock): Promise<SessionRow[]> {
  const ids = new Set(records.flatMap(({ multiSessionId }) => multiSessionId ?? []));
  const bySegment = stock.anyLoose ? records : records.filter(isLoose);
  const segments = bySegment.length > 0 ? withSegments(bySegment, stock.anyAside) : [];
  return withElders(tx, await findRows(tx, [...withIds([...ids], stock.anyAside), ...segments]), stock);
}

/** False only if `findRelatedRows` could find none of these rows. */
export function mayBeRelated(rows: SessionRow[], records: AccountingRecord[], { anyLoose }: Stock): boolean {
  const ids = new Set<string | undefined>();
  for (const row of rows) ids.add(row.multiSessionId);
  if (records.some((record) => ids.has(record.multiSessionId))) return true;
  const sessionIds = new Set(
    (anyLoose ? records : records.filter(isLoose)).map(({ sessionId }) => packedId(sessionId)),
  );
  const segmentsOf = ({ sessionId, records: packed }: SessionRow): string[] => [
    packedId(sessionId),
    ...packed
      .split(']],[["')
      .slice(1)
      .map((group) => group.slice(0, group.indexOf('"'))),
  ];
  return sessionIds.size > 0 && rows.some((row) => segmentsOf(row).some((id) => sessionIds.has(id)));
}

/** Those rows, and the others that may hold the same connections. */
export async function findRowsById(
  tx: Tx,
  ids: string[],
  stock: Stock,
  recordsOf: (row: SessionRow) => AccountingRecord[],
): Promise<SessionRow[]> {
  if (ids.length === 0) return [];
  const rows = await findRows(tx, withIds(ids, stock.anyAside));
  const records = stock.anyLoose ? rows.flatMap(recordsOf) : [];
  if (records.length === 0) return rows;
  return withElders(tx, distinct([...rows, ...(await findRows(tx, withSegments(records, stock.anyAside)))]), stock);
}

export async function deleteRows(tx: Tx, rows: SessionRow[]): Promise<void> {
  for (const aside of new Set(rows.map((row) => row.aside))) {
    const table = aside ? sql`set_aside_sessions` : sql`sessions`;
    const keys = rows
      .filter((row) => row.aside === aside)
      .map((row) => [row.multiSessionId, row.partner, row.direction]);
    await tx.execute(
      sql`delete from ${table} where ctid = any(array(
         select (select place from (select ctid as place, partner, direction from ${table} where multi_session_id = key->>0 offset 0) s
                 where partner = key->>1 and direction = key->>2)
         from json_array_elements(${JSON.stringify(keys)}::json) key))`,
    );
  }
}
