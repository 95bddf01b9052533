import { buffer } from 'node:stream/consumers';
import { eq, getTableColumns, sql } from 'drizzle-orm';
import { z } from 'zod';
import { users } from '@/db/schema/auth';
import { reportMails, type ReportMail } from '@/db/schema/commercial';
import { describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import { distinct, rowId } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, STAFF, type Actor, type Context } from '@/lib/core/auth/actor';
import { Forbidden, NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import type { Address } from '@/lib/core/lists/definition';
import { currencyPlaces } from '@/lib/core/money/currency';
import { round, type Decimal } from '@/lib/core/money/decimal';
import { canSendMail, sendMail, type Mail } from '@/lib/core/notifications/send-mail';
import { addMonths, monthsBetween, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { money } from '@/lib/settlement/books/wording';
import { failureOf } from '@/lib/settlement/mail/billing-contacts';
import { buildReport, describeConversion } from './build-report';
import { exportReport } from './report-list';
import { addressOfReport, readReportView, type ReportView } from './report-view';

/** A month's report goes when that month is closed, and at the latest on this day of the next. */
export const LATEST_REPORT_DAY = 10;

const recipientsSchema = z.object({
  recipients: distinct(z.email('Give e-mail addresses, parted by commas').toLowerCase(), 20).refine(
    (addresses) => addresses.length > 0,
    'Give at least one address',
  ),
});

export type ListedReportMail = ReportMail & { owner: string };

export async function listReportMails(ctx: Context): Promise<ListedReportMail[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db
    .select({ ...getTableColumns(reportMails), owner: users.name })
    .from(reportMails)
    .innerJoin(users, eq(users.id, reportMails.userId))
    .orderBy(reportMails.id);
}

export function describeReportMail({ from, to, by, only }: ReportView): string {
  const months = monthsBetween(from, to) + 1;
  const chosen = Object.values(only).join(', ');
  return `Roaming by ${by}, ${months === 1 ? 'one month' : `${months} months`}${chosen && `, for ${chosen}`}`;
}

/** Each month, that view over as many months, ending with the one that has just ended. The first is for this month. */
export async function startReportMail(ctx: Context, address: Address, input: unknown): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const { recipients } = validate(recipientsSchema, input);
  const nextPeriod = periodOf(ctx.now());
  const {
    only: { month, ...only },
    ...shown
  } = readReportView(address, nextPeriod);
  const view = { ...shown, ...(month && { from: month, to: month }), only };
  const { userId } = ctx.actor;
  if (userId === null) throw new Refusal('A monthly report belongs to a person. Start it in the portal.');
  if (!canSendMail()) throw new Refusal('No mail server is set up, so nothing could be sent. Ask an administrator.');
  await inTransaction(ctx, async (tx) => {
    await tx.db.insert(reportMails).values({ userId, recipients, view, nextPeriod });
    const summary = `Started a monthly report to ${recipients.join(', ')}: ${describeReportMail(view)}.`;
    await recordAudit(tx, { action: 'report.mail', summary, details: { view } });
  });
}

export const mayStop = ({ role, userId }: Actor, mail: ReportMail): boolean =>
  role === 'admin' || userId === mail.userId;

export async function stopReportMail(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const id = validate(rowId, input);
  await inTransaction(ctx, async (tx) => {
    const [gone] = await tx.db.delete(reportMails).where(eq(reportMails.id, id)).returning();
    if (!gone) throw new NotFound('There is no such monthly report.');
    if (!mayStop(tx.actor, gone)) throw new Forbidden('Only whoever started it, or an administrator, can stop it.');
    await recordAudit(tx, {
      action: 'report.stop',
      summary: `Stopped a monthly report to ${gone.recipients.join(', ')}.`,
    });
  });
}

async function composeReport(
  ctx: Context,
  { view, nextPeriod: to }: ReportMail,
  owner: string,
): Promise<Omit<Mail, 'to'>> {
  const report = await buildReport(ctx, { ...view, from: addMonths(to, -monthsBetween(view.from, view.to)), to });
  const { total, currency, source } = report;
  const { fileName, body } = exportReport(report);
  const figure = (amount: Decimal): string => money(round(amount, currencyPlaces(currency)), currency);
  const origin = process.env.ROAMLEDGER_URL?.replace(/\/$/, '');
  return {
    subject: `${source.directory.self.name}: roaming report for ${monthName(to)}`,
    text: [
      `${describeReportMail(view)}: ${describeTerm(report.view)}.`,
      `Revenue ${figure(total.revenue)}, cost ${figure(total.cost)}, margin ${figure(total.margin)}.`,
      !source.closed.has(to) && `${monthName(to)} is not closed yet, so its figures can still change.`,
      describeConversion(report),
      origin && `${origin}/reports?${new URLSearchParams(addressOfReport(report.view))}`,
      `${owner} has this sent each month, and can stop it.`,
    ]
      .filter(Boolean)
      .join('\n\n'),
    attachments: [{ filename: fileName, content: await buffer(body) }],
  };
}

/** Returns why it has not reached everyone. Whoever has had it is noted at once, so that a retry passes them over. */
async function deliverReport(ctx: Context, mail: ReportMail, owner: string): Promise<string | null> {
  if (!canSendMail()) return 'No mail server is set up.';
  const message = await composeReport(ctx, mail, owner).catch((error: unknown) => {
    if (error instanceof Refusal) return error.message;
    throw error;
  });
  if (typeof message === 'string') return message;
  let failure: string | null = null;
  for (const to of mail.recipients.filter((address) => !mail.served.includes(address))) {
    const failed = await sendMail(ctx.db, { ...message, to }).then(() => null, failureOf);
    if (failed) failure = `${to}: ${failed}`;
    else
      await ctx.db
        .update(reportMails)
        .set({ served: sql`array_append(served, ${to})` })
        .where(eq(reportMails.id, mail.id));
  }
  return failure;
}

/** Sends the reports whose time has come. A report stops with its owner's account. */
export async function mailReports(ctx: Context): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const all = await ctx.db
    .select({ mail: reportMails, owner: users.name })
    .from(reportMails)
    .innerJoin(users, eq(users.id, reportMails.userId))
    .where(sql`${users.active} and ${users.role} <> 'partner'`);
  const closed = await loadClosedPeriods(ctx.db);
  const lastMonth = addMonths(periodOf(ctx.now()), -1);
  const due =
    closed.has(lastMonth) || ctx.now().getUTCDate() >= LATEST_REPORT_DAY ? lastMonth : addMonths(lastMonth, -1);
  for (const { mail, owner } of all.filter(({ mail }) => mail.nextPeriod <= due)) {
    const update = (set: Partial<ReportMail>): Promise<unknown> =>
      ctx.db.update(reportMails).set(set).where(eq(reportMails.id, mail.id));
    // One address that keeps failing must not hold the next month's report back from the others.
    const current = mail.nextPeriod < due ? { nextPeriod: due, served: [] } : undefined;
    if (current) await update(current);
    const failure = await deliverReport(ctx, { ...mail, ...current }, owner);
    await update(failure ? { failure } : { failure, nextPeriod: addMonths(due, 1), served: [] });
  }
}
