import { sql } from 'drizzle-orm';
import type { Db } from './client';

/**
 * Runs work that spans many transactions unless another process is at it, in which case it returns undefined.
 * The lock has a connection to itself, so a crash frees it at once.
 */
export function exclusively<Result>(db: Db, name: string, work: () => Promise<Result>): Promise<Result | undefined> {
  return db.transaction(async (holder) => {
    await holder.execute(sql`set local idle_in_transaction_session_timeout = 0`);
    const [{ locked }] = await holder.execute<{ locked: boolean }>(
      sql`select pg_try_advisory_xact_lock(9, hashtext(${name})) as locked`,
    );
    return locked ? work() : undefined;
  });
}
