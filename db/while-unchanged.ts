import { sql, type Table } from 'drizzle-orm';
import type { Db } from './client';

function deepFreeze(value: unknown): void {
  if (typeof value !== 'object' || value === null || Object.isFrozen(value)) return;
  for (const part of value instanceof Map ? value.values() : Object.values(Object.freeze(value))) deepFreeze(part);
}

/** Every write gives a row a new place or a new transaction, so this tells apart all that a snapshot can see. */
async function stampOf(db: Db, tables: Table[]): Promise<string> {
  const versions = tables.map((table) => sql`(select string_agg(xmin::text || ctid::text, '') from ${table})`);
  const [{ stamp }] = await db.execute<{ stamp: string }>(sql`
    select md5(concat_ws('|', pg_postmaster_start_time(), current_database(), ${sql.join(versions, sql`, `)})) as stamp`);
  return stamp;
}

/**
 * Keeps what is worked out from some small tables for as long as the asking transaction sees the same rows. Callers
 * share the value, so it is frozen. It is right in any process, and within a transaction that has changed those rows.
 */
export function whileUnchanged<Value>(tables: Table[], load: (db: Db) => Promise<Value>): (db: Db) => Promise<Value> {
  let kept: { stamp: string; value: Value } | undefined;
  return async (db) => {
    const stamp = await stampOf(db, tables);
    if (kept?.stamp === stamp) return kept.value;
    const value = await load(db);
    deepFreeze(value);
    // Another transaction may have committed in between.
    if ((await stampOf(db, tables)) === stamp) kept = { stamp, value };
    return value;
  };
}
