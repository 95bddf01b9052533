import { and, eq, inArray, isNotNull, or, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { distinctValues } from '@/db/distinct-values';
import { clearingFiles } from '@/db/schema/clearing';
import { planSums, subscriberCounts } from '@/db/schema/commercial';
import type { CountedMonth, SubscriberCounts } from '@/lib/clearing/files/subscriber-counts';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { BOOKED, counts, showsDrafts, type FileAmounts } from './file-amounts';
import type { PlanSum, Subscribers } from './position';

export interface FileSums {
  period: Period;
  partner: string;
  currency: string;
  direction: Direction;
  places: number;
  sessions: number;
  bytes: string;
  charges: Decimal;
  /** The part of the charges that no agreement prices, such as voice calls. */
  unrated: Decimal;
  taxes: Decimal;
  disputedSessions: number;
  disputed: Decimal;
}

const files = clearingFiles;

/** The daily files that can count for money. */
export const BILLS = and(
  eq(files.role, 'bill'),
  eq(files.isTest, false),
  isNotNull(files.currency),
  isNotNull(files.period),
);
export const COUNTS = counts(BOOKED);

const total = (amount: SQL): SQL<string> => sql<string>`sum(${amount})::text`;

/** One row for each month, partner, currency and direction. It reads no session. */
export function loadFileSums(db: Db, where: SQL | undefined, amounts: FileAmounts = BOOKED): Promise<FileSums[]> {
  return db
    .select({
      period: sql<Period>`${files.period}`,
      partner: files.partner,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      places: sql`coalesce(max(${files.decimalPlaces}), 2)`.mapWith(Number),
      sessions: total(amounts.sessions).mapWith(Number),
      bytes: total(amounts.bytes),
      charges: total(amounts.charges),
      unrated: total(amounts.unrated),
      taxes: total(amounts.taxes),
      disputedSessions: total(amounts.disputedSessions).mapWith(Number),
      disputed: total(amounts.disputed),
    })
    .from(files)
    .where(and(BILLS, counts(amounts), where))
    .groupBy(files.period, files.partner, files.currency, files.direction);
}

/** For the months and partners that a query gives. It is run first, since Postgres would guess that it gives most. */
export async function loadSumsOf(db: Db, months: SQL, amounts?: FileAmounts): Promise<FileSums[]> {
  const found = await db.execute<{ period: Period; partners: string[] }>(
    sql`select period, array_agg(partner) as partners from ${months} months group by period`,
  );
  if (found.length === 0) return [];
  return loadFileSums(
    db,
    or(...found.map(({ period, partners }) => and(eq(files.period, period), inArray(files.partner, partners)))),
    amounts,
  );
}

/** The open months before one that have bills with money, oldest first. */
export async function openMonthsBefore(db: Db, period: Period): Promise<Period[]> {
  const rows = await db.execute<{ value: Period }>(sql`
    with open as materialized (
      select value from ${distinctValues(files, files.period)} months where value < ${period} and value not in (select period from closed_periods))
    select value from open, lateral (select from ${files} where ${and(BILLS, COUNTS)} and ${files.period} = value order by ${files.partner} limit 1) bill
    order by value`);
  return rows.map(({ value }) => value);
}

export type MonthSubscribers = CountedMonth & Subscribers;

export const subscribersIn = (
  { identities, days, identitiesAsBilled, daysAsBilled, ...month }: SubscriberCounts,
  amounts: FileAmounts,
): MonthSubscribers =>
  showsDrafts(amounts)
    ? { ...month, identities, days }
    : { ...month, identities: identitiesAsBilled, days: daysAsBilled };

export async function loadSubscribers(
  db: Db,
  periods: Period[],
  amounts: FileAmounts = BOOKED,
): Promise<MonthSubscribers[]> {
  const rows = await db.select().from(subscriberCounts).where(inArray(subscriberCounts.period, periods));
  return rows.map((row) => subscribersIn(row, amounts));
}

/** A month's sums by plan. They follow draft verdicts, so a partner gets none until they are frozen. */
export async function loadPlanSums(
  db: Db,
  period: Period,
  amounts: FileAmounts,
): Promise<(PlanSum & Pick<FileSums, 'partner' | 'currency' | 'direction'>)[]> {
  if (!showsDrafts(amounts)) return [];
  return db
    .select({
      partner: files.partner,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      plan: planSums.plan,
      sessions: total(sql`${planSums.sessions}`).mapWith(Number),
      bytes: total(sql`${planSums.bytes}`),
      charges: total(sql`${planSums.charges}`),
    })
    .from(planSums)
    .innerJoin(files, eq(files.id, planSums.fileId))
    .where(eq(files.period, period))
    .groupBy(files.partner, files.currency, files.direction, planSums.plan)
    .orderBy(planSums.plan);
}
