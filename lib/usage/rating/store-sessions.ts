import { and, eq, sql, type SQL } from 'drizzle-orm';
import { readInBatches } from '@/db/bulk/read-rows';
import { pick } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { nasRestarts, ratingBases, sessions } from '@/db/schema/sessions';
import { eachOf } from '@/db/sql-lists';
import { gatherRecords } from '@/lib/usage/accounting/gather-records';
import type { RecordBatches } from '@/lib/usage/accounting/record';
import { UNTRACED } from '@/lib/usage/accounting/traces';
import { addMonths, firstDay, isoTime } from '@/lib/core/time/calendar';
import { takeDirectoryChanges } from './directory-changes';
import { loadPricing } from './pricing';
import { NO_RECORDS, rowKey } from './session-rows';
import { SessionWriter, type Rework, type WriteSummary } from './session-writer';
import type { Footprint } from './usage-tally';

// Each needs a transaction that holds the write lock on sessions.

export async function storeSessions(
  tx: Tx,
  now: Date,
  batches: RecordBatches,
  trace: number = UNTRACED,
): Promise<WriteSummary> {
  const writer = await SessionWriter.open(tx, now);
  await writer.write(gatherRecords(batches), trace);
  const { restartedAt } = writer.summary;
  if (restartedAt) await rework(tx, writer, sql`state = 'open' and end_time <= ${isoTime(restartedAt)}`);
  return writer.close();
}

/** Takes up what waited for a partner, follows the directory, and re-rates each month whose terms or rate have changed. */
export async function reworkSessions(tx: Tx, now: Date): Promise<WriteSummary> {
  const writer = await SessionWriter.open(tx, now);
  await rework(tx, writer, sql`suspense in ('unknown_home', 'unknown_visited', 'not_ours')`);
  const mayHaveMoved = await takeDirectoryChanges(tx);
  if (mayHaveMoved) await rework(tx, writer, mayHaveMoved);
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
  return writer.close();
}

/** Derives the sessions that meet a condition afresh, whether they count or are set aside. */
export async function reworkWhere(tx: Tx, now: Date, condition: SQL, how?: Rework): Promise<WriteSummary> {
  const writer = await SessionWriter.open(tx, now);
  await rework(tx, writer, condition, how);
  return writer.close();
}

/** Sets aside the sessions that meet a condition, under an exclusion by hand. */
export async function excludeWhere(tx: Tx, now: Date, condition: SQL, id: number): Promise<WriteSummary> {
  const writer = await SessionWriter.open(tx, now);
  const key = pick(sessions, ['multiSessionId', 'partner', 'direction']);
  for await (const rows of readInBatches(tx, key, sql`from sessions where ${condition} and records <> ${NO_RECORDS}`)) {
    const ids = rows.map(({ multiSessionId }) => multiSessionId);
    await writer.rework(ids, { exclude: { id, keys: new Set(rows.map(rowKey)) } });
    writer.summary.excluded += rows.length;
  }
  return writer.close();
}

/** Leaves the sessions as they would be had that file never come. */
export async function withdrawRecords(tx: Tx, now: Date, trace: number, footprint: Footprint): Promise<WriteSummary> {
  await tx.execute(sql`update nas_restarts set traces = array_remove(traces, ${trace}) where ${trace} = any(traces)`);
  const undone = await tx
    .delete(nasRestarts)
    .where(sql`traces = '{}'`)
    .returning();
  const writer = await SessionWriter.open(tx, now);
  writer.forget(footprint);
  await rework(tx, writer, broughtBy(trace), { withdrawn: trace });
  if (undone.length > 0) {
    const names = undone.map(({ nas }) => nas);
    const closedByThem = sql`state = 'estimated' and nas in (select ${eachOf(names)})`;
    await rework(tx, writer, closedByThem, { reopen: true });
  }
  return writer.close();
}

/** The sessions that have a record from that file. */
export const broughtBy = (trace: number): SQL =>
  sql`(first_trace <= ${trace} and last_trace >= ${trace} and (traces is null or traces ~ ${`[[,]${trace}[],]`}))`;

async function rework(tx: Tx, writer: SessionWriter, condition: SQL, how?: Rework): Promise<void> {
  const found = sql`from (
    select multi_session_id from sessions s where ${condition}
    union all select multi_session_id from set_aside_sessions s where ${condition}) sessions`;
  for await (const rows of readInBatches(tx, { id: sessions.multiSessionId }, found))
    await writer.rework(
      rows.map(({ id }) => id),
      how,
    );
}
