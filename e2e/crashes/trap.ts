import postgres from 'postgres';
import { expect } from 'vitest';

/** Where work is held: just after it first writes to the table, or as the transaction that did so commits. */
export interface Point {
  table: string;
  atCommit?: boolean;
}

export interface Trap {
  /** Resolves once this many connections are waiting, in the trap or behind the locks of one that is. */
  caught: (connections?: number) => Promise<void>;
  /** Lets them go on. It works after a restart of Postgres too. */
  remove: () => Promise<void>;
}

export const eventually = <Value>(read: () => Value): ReturnType<typeof expect.poll<Value>> =>
  expect.poll(read, { timeout: 90_000, interval: 50 });

export async function queryOnce(url: string, text: string): Promise<Record<string, unknown>[]> {
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  try {
    return [...(await sql.unsafe(text))];
  } finally {
    await sql.end({ timeout: 0 });
  }
}

/** A trigger that waits for a lock which the test holds, so a kill or a race lands at an exact point. */
export async function setTrap(url: string, { table, atCommit }: Point): Promise<Trap> {
  const sql = postgres(url, { max: 1, onnotice: () => {} });
  await sql.unsafe(`
    select pg_advisory_lock(999, 0);
    drop function if exists trap cascade;
    create function trap() returns trigger language plpgsql as $$
      begin perform pg_advisory_xact_lock_shared(999, 0); return null; end $$;
    create ${atCommit ? 'constraint' : ''} trigger trap after insert or update on ${table}
      ${atCommit ? 'initially deferred' : ''} for each row execute function trap()`);
  const waiting = async (): Promise<number> =>
    (await sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`).length;
  return {
    caught: (connections = 1) => eventually(waiting).toBeGreaterThanOrEqual(connections),
    remove: async () => {
      await sql.end({ timeout: 0 });
      await eventually(() => queryOnce(url, 'drop function if exists trap cascade')).toEqual([]);
    },
  };
}
