import { and, eq, isNull, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { partnerAutomation, type PartnerAutomation } from '@/db/schema/operations';
import { isFileDue, termsInForce, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { pegDate } from '@/lib/contracts/rates/peg';
import type { Context } from '@/lib/core/auth/actor';
import { counted } from '@/lib/core/text/wording';
import { addDays, addMonths, dayOf, firstDay, periodOf, type Day } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import type { PegFinder } from '@/lib/settlement/books/pegs';
import type { NewAlert } from '@/lib/usage/alerts/raise-alerts';
import { DUE_HOUR, lastDayPast } from './deadlines';

/** The day on which each partner made its latest bill. The stand-in for a skipped number is no file. */
export async function loadLastMade(db: Db, only?: string): Promise<Map<string, Day | null>> {
  const rows = await db.execute<{ partner: string; day: Day | null }>(sql`
    select partner, (select max(created_at)::date::text from clearing_files file
      where file.partner = automated.partner and flow = 'received' and role = 'bill' and not is_test and status <> 'missing') as day
    from partner_automation automated where ${only === undefined ? sql`enabled` : sql`partner = ${only}`}`);
  return new Map(rows.map(({ partner, day }) => [partner, day]));
}

/** A partner owes a file for every day, if only a notification, by 12:00 on the next. One made on a day covers those before. */
export function findLateFile(
  ctx: Context,
  settings: PartnerAutomation,
  contract: Contract,
  lastMade: Day | undefined,
): NewAlert[] {
  const { partner } = settings;
  const due = lastDayPast(ctx.now(), DUE_HOUR);
  if (due < (settings.firstDay ?? due) || !isFileDue(contract, 'outbound', due)) return [];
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

/** Of every automated partner. */
export async function findUnanswered(ctx: Context): Promise<NewAlert[]> {
  const { id, name, partner, recordedAt } = clearingFiles;
  const { answerDays, enabled, firstDay } = partnerAutomation;
  const oldest = await ctx.db
    .selectDistinctOn([partner], {
      id,
      name,
      partner,
      recordedAt,
      answerDays,
      files: sql<number>`count(*) over (partition by ${partner})::int`,
    })
    .from(clearingFiles)
    .innerJoin(partnerAutomation, and(eq(partnerAutomation.partner, partner), enabled))
    .where(
      and(
        eq(clearingFiles.answerState, 'awaited'),
        eq(clearingFiles.isTest, false),
        isNull(clearingFiles.replacedBy),
        isNull(clearingFiles.acceptedOn),
        sql`${recordedAt} >= coalesce(${firstDay}, '-infinity')`,
        sql`${recordedAt} < ${ctx.now().toISOString()}::timestamptz - ${answerDays} * interval '1 day'`,
      ),
    )
    .orderBy(partner, id);

  return oldest.map(({ id, name, partner, recordedAt, answerDays, files }) => ({
    key: `unanswered ${id}`,
    kind: 'unanswered',
    urgent: false,
    partner,
    title: `${partner} has not answered ${counted(files, 'file')}`,
    detail: `The oldest is ${name}, written on ${dateName(dayOf(recordedAt))}. An answer is expected within ${counted(answerDays, 'day')}.`,
    href: files === 1 ? `/files/${id}` : `/files?partner=${partner}`,
  }));
}

/** The rates that this month needs, and next month's once its peg day is past, while there is time to get them. */
export async function findMissingRates(ctx: Context, contract: Contract, findPeg: PegFinder): Promise<NewAlert[]> {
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
        if (await findPeg({ base, quote, period, pegDay })) continue;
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
