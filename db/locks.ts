import { sql } from 'drizzle-orm';
import type { Db } from './client';

// Each lock lasts until its transaction ends. Take them in the order of this file, and before any row lock.

/** Exclusive to write our own sessions; shared to rely on them standing still. */
export async function lockSessions(tx: Db, mode: 'write' | 'read'): Promise<void> {
  await tx.execute(
    mode === 'write' ? sql`select pg_advisory_xact_lock(1, 0)` : sql`select pg_advisory_xact_lock_shared(1, 0)`,
  );
}

/** Held by whatever changes a partner's files, verdicts, disputes or money. */
export async function lockPartners(tx: Db, partners: Iterable<string>): Promise<void> {
  for (const partner of [...new Set(partners)].sort()) {
    await tx.execute(sql`select pg_advisory_xact_lock(2, hashtext(${partner}))`);
  }
}
