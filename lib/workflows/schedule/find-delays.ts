import { and, eq, gte, isNull, lt, max } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import type { PartnerAutomation } from '@/db/schema/operations';
import { isFileDue, termsInForce, type Contract } from '@/lib/contracts/agreements/terms/contract';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';
import type { Context } from '@/lib/core/auth/actor';
import { findPeg, pegDate } from '@/lib/contracts/rates/peg';
import { addDays, addMonths, dayOf, firstDay, periodOf } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';
import { DUE_HOUR, HOUR_MS, lastDayPast } from './deadlines';

/** A partner owes a file for every day, if only a notification, by 12:00 on the next. */
export async function findLateFile(ctx: Context, settings: PartnerAutomation, contract: Contract): Promise<NewAlert[]> {
  const { partner } = settings;
  const due = lastDayPast(ctx.now(), DUE_HOUR);
  if (due < (settings.firstDay ?? due) || !isFileDue(contract, 'outbound', due)) return [];
  const { flow, role, isTest, status, createdAt } = clearingFiles;
  const received = await ctx.db
    .select({ status, latest: max(createdAt) })
    .from(clearingFiles)
    .where(and(eq(clearingFiles.partner, partner), eq(flow, 'received'), eq(role, 'bill'), eq(isTest, false)))
    .groupBy(status);
  // The stand-in for a skipped number is no file. A file made on a day covers the days before it.
  const lastMade = received
    .flatMap((row) => (row.status !== 'missing' && row.latest ? dayOf(row.latest) : []))
    .sort()
    .at(-1);
  if (lastMade && lastMade > due) return [];
  return [
    {
      key: `late-file ${partner} ${lastMade}`,
      kind: 'late-file',
      urgent: false,
      partner,
      title: `${partner}'s daily file is late`,
      detail: `The file for ${dateName(due)} was due by 12:00 GMT on ${dateName(addDays(due, 1))}. ${lastMade ? `Their latest was made on ${dateName(lastMade)}.` : 'They have sent none yet.'}`,
      href: '/calendar',
    },
  ];
}

export async function findUnanswered(ctx: Context, settings: PartnerAutomation): Promise<NewAlert[]> {
  const { partner, answerDays } = settings;
  const files = await ctx.db
    .select({ id: clearingFiles.id, name: clearingFiles.name, sentAt: clearingFiles.recordedAt })
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.answerState, 'awaited'),
        eq(clearingFiles.isTest, false),
        isNull(clearingFiles.replacedBy),
        isNull(clearingFiles.acceptedOn),
        gte(clearingFiles.recordedAt, new Date(settings.firstDay ?? 0)),
        lt(clearingFiles.recordedAt, new Date(ctx.now().getTime() - answerDays * 24 * HOUR_MS)),
      ),
    )
    .orderBy(clearingFiles.id);
  if (files.length === 0) return [];
  const [oldest] = files;
  return [
    {
      key: `unanswered ${oldest.id}`,
      kind: 'unanswered',
      urgent: false,
      partner,
      title: `${partner} has not answered ${counted(files.length, 'file')}`,
      detail: `The oldest is ${oldest.name}, written on ${dateName(dayOf(oldest.sentAt))}. An answer is expected within ${counted(answerDays, 'day')}.`,
      href: files.length === 1 ? `/files/${oldest.id}` : `/files?partner=${partner}`,
    },
  ];
}

/** The rates that this month needs, and next month's once its peg day is past, while there is time to get them. */
export async function findMissingRates(ctx: Context, contract: Contract): Promise<NewAlert[]> {
  const today = dayOf(ctx.now());
  const missing: NewAlert[] = [];
  for (const day of [today, firstDay(addMonths(periodOf(today), 1))]) {
    const period = periodOf(day);
    for (const direction of ['inbound', 'outbound'] as const) {
      const terms = termsInForce(contract, direction, day);
      const network = terms?.[direction];
      if (!terms || !network || pegDate(period, terms.pegDay) >= today) continue;
      const { fileCurrency: base, pegDay } = terms;
      for (const quote of [network.iotCurrency, terms.paymentCurrency]) {
        if (await findPeg(ctx.db, { base, quote, period, pegDay })) continue;
        missing.push({
          key: `missing-rate ${base} ${quote} ${period} ${pegDay}`,
          kind: 'missing-rate',
          urgent: day === today,
          title: `No ${base} to ${quote} rate for ${monthName(period)}`,
          detail: `Import a rate dated ${dateName(pegDate(period, pegDay))} or in the week before. Files and invoices that need it will wait.`,
          href: '/rates',
        });
      }
    }
  }
  return missing;
}
