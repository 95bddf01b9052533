import type { Db } from '@/db/client';
import { closedPeriods } from '@/db/schema/settlement';
import { termsOn, type Contract, type Direction, type Terms } from '@/lib/contracts/agreements/terms/contract';
import { addDays, addMonths, firstDay, lastDay, type Period } from '@/lib/core/time/calendar';

export async function loadClosedPeriods(db: Db): Promise<Set<Period>> {
  const rows = await db.select({ period: closedPeriods.period }).from(closedPeriods);
  return new Set(rows.map((row) => row.period));
}

/** That month if it is open, else the first open one after it. */
export function nextOpenPeriod(closed: ReadonlySet<Period>, period: Period): Period {
  let open = period;
  while (closed.has(open)) open = addMonths(open, 1);
  return open;
}

/** The closed months whose late changes count in that open one, oldest first. */
export function monthsFeeding(closed: ReadonlySet<Period>, period: Period): Period[] {
  const months: Period[] = [];
  for (let month = addMonths(period, -1); closed.has(month) && !closed.has(period); month = addMonths(month, -1))
    months.unshift(month);
  return months;
}

/** The version in force on the month's last commercial day. None if the month had no such day. */
export function termsOfMonth(contract: Contract | undefined, direction: Direction, period: Period): Terms | undefined {
  if (!contract) return undefined;
  const [first, last] = [firstDay(period), lastDay(period)];
  const ends = contract.commercial
    .filter(({ from, until }) => from <= last && (until === null || (until > first && until > from)))
    .map(({ until }) => (until === null || until > last ? last : addDays(until, -1)));
  const end = ends.sort().at(-1);
  return end === undefined ? undefined : termsOn(contract, direction, end);
}

/** The latest version up to that month that used a file currency: money can outlast its agreement. */
export function termsForCurrency(
  contract: Contract | undefined,
  direction: Direction,
  period: Period,
  currency: string,
): Terms | undefined {
  const last = lastDay(period);
  return contract?.versions[direction].findLast(
    (terms) => terms.effectiveFrom <= last && terms.fileCurrency === currency,
  );
}
