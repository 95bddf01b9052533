import { and, eq, sql, type SQL } from 'drizzle-orm';
import { readInBatches } from '@/db/bulk/read-rows';
import type { Tx } from '@/db/client';
import { ratingBases, sessions } from '@/db/schema/sessions';
import { gatherRecords } from '@/lib/usage/accounting/gather-records';
import type { RecordBatches } from '@/lib/usage/accounting/record';
import { addMonths, firstDay, isoTime } from '@/lib/core/time/calendar';
import { loadPricing } from './pricing';
import { SessionWriter, type WriteSummary } from './session-writer';

// Both need a transaction that holds the write lock on sessions.

export async function storeSessions(tx: Tx, now: Date, batches: RecordBatches): Promise<WriteSummary> {
  const writer = await SessionWriter.open(tx, now);
  await writer.write(gatherRecords(batches));
  const { restartedAt } = writer.summary;
  if (restartedAt) await rework(tx, writer, sql`state = 'open' and end_time <= ${isoTime(restartedAt)}`);
  return writer.close();
}

/** Takes up what waited for a partner, and re-rates each month whose terms or rate have changed. */
export async function reworkSessions(tx: Tx, now: Date): Promise<void> {
  const writer = await SessionWriter.open(tx, now);
  await rework(tx, writer, sql`suspense in ('unknown_home', 'unknown_visited', 'not_ours')`);
  const pricing = await loadPricing(tx);
  for (const { partner, direction, period, fingerprint } of await tx.select().from(ratingBases)) {
    const current = await pricing.priceList(partner, direction, period);
    if (current.fingerprint === fingerprint) continue;
    const inMonth = sql`end_time >= ${firstDay(period)} and end_time < ${firstDay(addMonths(period, 1))}`;
    await rework(tx, writer, sql`partner = ${partner} and direction = ${direction} and ${inMonth}`);
    await tx
      .update(ratingBases)
      .set({ fingerprint: current.fingerprint })
      .where(
        and(eq(ratingBases.partner, partner), eq(ratingBases.direction, direction), eq(ratingBases.period, period)),
      );
  }
  await writer.close();
}

async function rework(tx: Tx, writer: SessionWriter, condition: SQL): Promise<void> {
  for await (const rows of readInBatches(tx, { id: sessions.multiSessionId }, sql`from sessions where ${condition}`))
    await writer.rework(rows.map(({ id }) => id));
}
