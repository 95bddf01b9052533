import type { SQL } from 'drizzle-orm';
import type { PgDatabase } from 'drizzle-orm/pg-core';
import { drizzle, type PostgresJsQueryResultHKT } from 'drizzle-orm/postgres-js';
import postgres, { type Sql } from 'postgres';

/** The pool, or a transaction on it. */
export type Db = PgDatabase<PostgresJsQueryResultHKT>;

/** A transaction. What must commit or fail with its caller's other work takes this, so the pool will not do. */
export type Tx = Parameters<Parameters<Db['transaction']>[0]>[0];

export interface Connection {
  db: Db;
  url: string;
  close: () => Promise<void>;
}

export function connect(url: string, poolSize: number = 10): Connection {
  const client = postgres(url, {
    max: poolSize,
    onnotice: () => {},
    connection: { TimeZone: 'UTC', DateStyle: 'ISO', jit: 'off', application_name: 'roamledger' },
  });
  const db = Object.assign(drizzle(client, { casing: 'snake_case' }), { url });
  return { db, url, close: () => client.end({ timeout: 5 }) };
}

/** One more connection beside a pool. Work that held one of the pool's and waited for a second could wait for ever. */
export async function withExtraConnection<Result>(pool: Db, work: (extra: Db) => Promise<Result>): Promise<Result> {
  if (!('url' in pool)) throw new Error('Another connection would not see what this transaction has written');
  const { db, close } = connect(pool.url as string, 1);
  try {
    return await work(db);
  } finally {
    await close();
  }
}

/** Runs an insert, update or delete, and returns the number of its rows. */
export async function changedRows(tx: Tx, statement: SQL): Promise<number> {
  return ((await tx.execute(statement)) as unknown as { count: number }).count;
}

/** The driver beneath Drizzle, on the same transaction. Times, dates and JSON go in as strings. */
export function rawSql(db: Db): Sql {
  return (db._.session as unknown as { client: Sql }).client;
}
