import { asc, inArray, lte, max, sql } from 'drizzle-orm';
import { appendToInbox } from '@/db/bulk/append-to-inbox';
import type { Db } from '@/db/client';
import { lockSessions } from '@/db/locks';
import { radiusInbox } from '@/db/schema/operations';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';

// Writing sessions can wait minutes behind an import or a clearing run, and a RADIUS client waits seconds.
// So the listener and the watched folder commit to this inbox, which takes no lock, and a job folds it into sessions.

const COMMITS_PER_FOLD = 20_000;
const RECORDS_PER_FOLD = 100_000;

export async function storeInInbox(ctx: Context, records: AccountingRecord[]): Promise<void> {
  await appendToInbox(ctx.db, ctx.now(), records);
}

/** Folds everything that was in the inbox when it was called, and returns the number of records. */
export async function foldInbox(ctx: Context): Promise<number> {
  requireRole(ctx.actor, ADMINS);
  const [{ lastId }] = await ctx.db.select({ lastId: max(radiusInbox.id) }).from(radiusInbox);
  if (lastId === null) return 0;
  for (let total = 0; ;) {
    const folded = await inTransaction(ctx, (tx) => foldBatch(tx, lastId));
    if (folded === 0) return total;
    total += folded;
  }
}

async function foldBatch(tx: TxContext, lastId: number): Promise<number> {
  await lockSessions(tx.db, 'write');
  const { id, count } = radiusInbox;
  const oldest = tx.db
    .select({ id, before: sql`sum(${count}) over (order by ${id}) - ${count}`.as('before') })
    .from(radiusInbox)
    .where(lte(id, lastId))
    .orderBy(asc(id))
    .limit(COMMITS_PER_FOLD)
    .as('oldest');
  const batch = tx.db.select({ id: oldest.id }).from(oldest).where(lte(oldest.before, RECORDS_PER_FOLD));
  const rows = await tx.db.delete(radiusInbox).where(inArray(id, batch)).returning({ records: radiusInbox.records });
  const records = rows.flatMap((row) => JSON.parse(row.records) as AccountingRecord[]);
  if (records.length > 0) await ingestAccounting(tx, [records], 'the live feed');
  return records.length;
}

export async function countInbox(db: Db): Promise<number> {
  const [{ records }] = await db
    .select({ records: sql`coalesce(sum(${radiusInbox.count}), 0)`.mapWith(Number) })
    .from(radiusInbox);
  return records;
}
