import { and, eq, lte, ne, not, sql } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners, lockSessions } from '@/db/locks';
import { clearingFiles } from '@/db/schema/clearing';
import { readSetting, writeSetting } from '@/db/settings';
import { loadFile, updateFile } from '@/lib/clearing/files/files';
import { optional, whole } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { counted } from '@/lib/core/text/wording';
import { addMonths, firstDay, periodOf, startOfDay, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { eraseInContent, eraseUsageOriginals } from './erase-content';
import { eraseAlerts, eraseBilledSessions, ERASED, eraseOwnSessions } from './erase-rows';
import { AWAITS_A_BILL, loadExpiry } from './still-needed';

const MONTHS = 'privacy.retentionMonths';
/** For each month that has no identifiers left: what it held when we last looked, so that we need not look again. */
const FINISHED = 'privacy.finishedMonths';

const inputSchema = z.object({ months: optional(whole(1, 240)) });

/** How long after a month's end its identifiers are kept. Null is for ever. */
export function retentionMonths(ctx: Context): Promise<number | null> {
  requireRole(ctx.actor, ADMINS);
  return readSetting<number | null>(ctx.db, MONTHS, null);
}

export async function setRetention(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { months = null } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    await writeSetting(tx.db, MONTHS, months);
    const summary = months
      ? `Set the retention period to ${counted(months, 'month')}.`
      : 'Switched the retention period off.';
    await recordAudit(tx, { action: 'privacy.retention', summary });
    await enqueue(tx.db, 'erase-expired', {}, { key: 'erase-expired' });
  });
}

/** Takes the identifiers from the closed months that are past the retention period. What is still needed waits. */
export async function eraseExpired(ctx: Context): Promise<void> {
  const months = await retentionMonths(ctx);
  if (months === null) return;
  const last = addMonths(periodOf(ctx.now()), -months - 1);
  const bills = await eraseBills(ctx, last);
  for (const period of [...(await loadClosedPeriods(ctx.db))].filter((each) => each <= last).sort())
    await inTransaction(ctx, (tx) => eraseMonth(tx, period, bills.get(period) ?? 0));
}

/** Each in a transaction of its own. Returns how many, by month. */
async function eraseBills(ctx: Context, last: Period): Promise<Map<Period, number>> {
  const { id, partner, role, status, erased, period, recordedAt } = clearingFiles;
  const month = sql<Period>`coalesce(${period}, to_char(${recordedAt}, 'YYYY-MM'))`;
  const due = await ctx.db
    .select({ id, partner, month })
    .from(clearingFiles)
    .where(and(eq(role, 'bill'), ne(status, 'missing'), not(erased), lte(month, last)))
    .orderBy(id);
  const whyNeeded = await loadExpiry(ctx);
  const counts = new Map<Period, number>();
  for (const file of due) {
    await inTransaction(ctx, async (tx) => {
      await lockPartners(tx.db, [file.partner]);
      const bill = await loadFile(tx.db, file.id);
      if (bill.disputedSessions > 0 || bill.byCode.some(({ outcome }) => outcome === 'awaited') || whyNeeded(bill))
        return;
      await eraseInContent(tx.db, bill);
      await eraseBilledSessions(tx.db, bill.id);
      await updateFile(tx.db, bill.id, { erased: true });
      counts.set(file.month, (counts.get(file.month) ?? 0) + 1);
    });
  }
  return counts;
}

async function eraseMonth(tx: TxContext, period: Period, bills: number): Promise<void> {
  const [from, until] = [firstDay(period), firstDay(addMonths(period, 1))];
  const [{ holdings }] = await tx.db.execute<{ holdings: string }>(sql`
    select concat((select sum(records) from accounting_days where day >= ${from} and day < ${until}), ' ',
      (select archived_at from archived_months where period = ${period})) as holdings`);
  const finished = await readSetting<Record<Period, string>>(tx.db, FINISHED, {});
  if (bills === 0 && finished[period] === holdings) return;

  await lockSessions(tx.db, 'write');
  const inMonth = sql`s.end_time >= ${from} and s.end_time < ${until}`;
  const isFree = sql`${inMonth} and not exists (
    select from (select file_id from billed_sessions where multi_session_id = s.multi_session_id and partner = s.partner offset 0) b
    join clearing_files f on f.id = b.file_id where not f.erased)`;
  const sessions = await eraseOwnSessions(tx.db, sql`${isFree} and not ${AWAITS_A_BILL}`, isFree);
  await eraseAlerts(tx.db, sql`day < ${until}`);
  await eraseUsageOriginals(tx.db, sql`(footprint->>'earliest')::float8 < ${startOfDay(until)}`);
  const left = await tx.db.execute(sql`
    select from sessions s where ${inMonth} and subscriber <> ${ERASED}
    union all select from set_aside_sessions s where ${inMonth} and subscriber <> ${ERASED} limit 1`);
  await writeSetting(tx.db, FINISHED, { ...finished, [period]: left.length === 0 ? holdings : undefined });
  if (sessions + bills === 0) return;
  await recordAudit(tx, {
    action: 'privacy.expire',
    summary: `Erased the identifiers of ${monthName(period)} from ${counted(sessions, 'session')} and ${counted(bills, 'bill')}.`,
    subject: `period:${period}`,
  });
}
