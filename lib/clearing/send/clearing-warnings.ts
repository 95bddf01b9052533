import { and, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { closedPeriods } from '@/db/schema/settlement';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import {
  DAY_SECONDS,
  daySchema,
  epochOf,
  firstDay,
  isoTime,
  lastDay,
  periodOf,
  startOfDay,
  type Day,
  type Epoch,
  type Period,
} from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';
import { dueConditions, IS_FINISHED, loadMark, silentCondition, underEach } from './due-sessions';
import { findHolds } from './holds';

export interface ClearingWarning {
  title: string;
  detail: string;
  /** What it states. A confirmation hands these back, to show what the user knew. */
  facts: string[];
}

/** A partner's unbilled sessions that ended in an earlier month than the day being cleared. */
export interface CarriedUsage {
  partner: string;
  period: Period;
  sessions: number;
  /** Whether clearing that month's last day would still bill them in it. */
  avoidable: boolean;
}

export const dayToClearSchema = z.object({ day: daySchema, partner: z.string().optional() });
type DayToClear = z.input<typeof dayToClearSchema>;

/** A shorter silence before midnight is a quiet evening, and no sign of a broken feed. */
const SILENT_SECONDS = 6 * 3600;
const PARTNERS_NAMED = 5;

export const factOf = ({ partner, period, sessions }: CarriedUsage): string => `${partner} ${period} ${sessions}`;

/** What a person should know before this day is cleared. It changes nothing. */
export async function findClearingWarnings(ctx: Context, input: DayToClear): Promise<ClearingWarning[]> {
  requireRole(ctx.actor, MANAGERS);
  const { day, partner } = validate(dayToClearSchema, input);
  if (startOfDay(day) + DAY_SECONDS > epochOf(ctx.now())) return [];
  const written = await ctx.db
    .select({ partner: clearingFiles.partner })
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.flow, 'sent'),
        eq(clearingFiles.role, 'bill'),
        eq(clearingFiles.isTest, false),
        eq(clearingFiles.day, day),
      ),
    );
  const contracts = [...(await loadContracts(ctx.db)).values()]
    .filter((contract) => (partner ?? contract.partner) === contract.partner)
    .filter((contract) => !written.some((file) => file.partner === contract.partner));
  const carried: CarriedUsage[] = [];
  for (const contract of contracts) carried.push(...(await findCarriedUsage(ctx.db, contract.partner, day)));
  carried.sort((a, b) => a.period.localeCompare(b.period) || a.partner.localeCompare(b.partner));
  const isBilled = contracts.some((contract) => termsInForce(contract, 'inbound', day));
  const holds = new Map<string, ClearingWarning>();
  for (const contract of contracts)
    for (const { key, title, detail } of await findHolds(ctx.db, contract.partner, day))
      holds.set(key, { title, detail, facts: [key] });
  return [
    ...holds.values(),
    ...(isBilled ? await warnOfAccounting(ctx.db, day) : []),
    ...[...groupBy(carried, ({ period }) => period).values()].map((usage) => warnOfCarrying(usage, day)),
  ];
}

/** Refuses a confirmation that was given on other warnings than hold now. */
export async function requireWarningsSeen(ctx: Context, input: DayToClear, seen: string[]): Promise<void> {
  const facts = (await findClearingWarnings(ctx, input)).flatMap((warning) => warning.facts);
  if (facts.join() !== seen.join()) {
    throw new Refusal('Nothing was cleared, because the warnings for this day have changed. Check, and confirm again.');
  }
}

async function warnOfAccounting(db: Db, day: Day): Promise<ClearingWarning[]> {
  const [{ arrived, wentOn, lastEnd }] = await db.execute<{ arrived: boolean; wentOn: boolean; lastEnd: Epoch | null }>(
    sql`select exists (select from accounting_days where day = ${day}) as arrived,
      exists (select from accounting_days where day > ${day}) as "wentOn",
      (select date_part('epoch', max(latest.end_time)) from daily_usage ours, lateral (select end_time from sessions
          where partner = ours.partner and direction = ours.direction order by end_time desc limit 1) latest
        where ours.day = ${day}) as "lastEnd"`,
  );
  const later = 'A day is cleared once, so sessions that arrive later go in the file of a later day.';
  if (!arrived) {
    const title = `No accounting has arrived for ${dateName(day)}`;
    return [{ title, detail: later, facts: [`${day} missing`] }];
  }
  if (wentOn || lastEnd === null || lastEnd > startOfDay(day) + DAY_SECONDS - SILENT_SECONDS) return [];
  const title = `The accounting for ${dateName(day)} may be incomplete`;
  const detail = `Its last roaming session ended at ${isoTime(lastEnd).slice(11, 16)} GMT, and nothing has arrived for a later day. ${later}`;
  return [{ title, detail, facts: [`${day} ends ${lastEnd}`] }];
}

export async function findCarriedUsage(db: Db, partner: string, day: Day): Promise<CarriedUsage[]> {
  const mark = await loadMark(db, partner);
  const finished = sql`(${IS_FINISHED} or ${await silentCondition(db, day)})`;
  const due = dueConditions(partner, mark, startOfDay(firstDay(periodOf(day))), finished);
  const months = await db.execute<{ period: Period; sessions: number }>(sql`
    select to_char(month, 'YYYY-MM') as period, count(*)::int as sessions
    from (${underEach(due, (where) => sql`select date_trunc('month', end_time) as month from sessions where ${where}`)}) due
    group by month`);
  const carried: CarriedUsage[] = [];
  for (const { period, sessions } of months) {
    const isOpen = (await db.$count(closedPeriods, eq(closedPeriods.period, period))) === 0;
    carried.push({ partner, period, sessions, avoidable: isOpen && mark <= startOfDay(lastDay(period)) });
  }
  return carried;
}

function warnOfCarrying(usage: CarriedUsage[], day: Day): ClearingWarning {
  const [{ period }] = usage;
  const total = usage.reduce((sum, { sessions }) => sum + sessions, 0);
  const named = usage
    .slice(0, PARTNERS_NAMED)
    .map((each) => `${each.sessions.toLocaleString('en')} for ${each.partner}`);
  if (usage.length > named.length) named.push(`the rest for ${counted(usage.length - named.length, 'more partner')}`);
  const cure = usage.some(({ avoidable }) => avoidable)
    ? `To bill that usage in its own month, clear ${dateName(lastDay(period))} first.`
    : "That month's last day is cleared, or the month is closed.";
  return {
    title: `${counted(total, 'session')} of ${monthName(period)} will be billed in ${monthName(periodOf(day))}`,
    detail: `${named.join(', ')}, at the later month's exchange rate. ${cure}`,
    facts: usage.map(factOf),
  };
}
