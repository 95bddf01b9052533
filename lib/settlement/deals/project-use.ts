// Months to come, from months that have been. These are estimates, and nothing is posted from them.
import { groupsOf } from '@/lib/core/lists/group-by';
import { add, compare, divide, isZero, multiply, sum, type Decimal } from '@/lib/core/money/decimal';
import {
  addMonths,
  eachMonth,
  lastDay,
  monthsBetween,
  periodOf,
  type Day,
  type Period,
} from '@/lib/core/time/calendar';
import type { Use } from '@/lib/settlement/books/deal-use';

const RECENT_MONTHS = 3;

const keyOf = ({ partner, direction }: Use): string => partner + direction;

/** A month that was cleared in another currency takes the average price of the partner's other months. */
export function inCurrency(use: Use[], currency: string): Use[] {
  return groupsOf(use, keyOf).flatMap((same) => {
    const alike = same.filter((each) => each.currency === currency);
    const [bytes, charges] = [sum(alike.map((each) => each.bytes)), sum(alike.map((each) => each.charges))];
    const estimate = (other: Use): Decimal => (isZero(bytes) ? '0' : divide(multiply(other.bytes, charges), bytes, 6));
    return same.map((each) => (each.currency === currency ? each : { ...each, currency, charges: estimate(each) }));
  });
}

function together(same: Use[], period: Period, times: Decimal, parts: number): Use {
  const scaled = (amounts: Decimal[], places: number): Decimal =>
    divide(multiply(sum(amounts), times), String(parts), places);
  const [{ partner, direction, currency }] = same;
  return {
    ...{ partner, direction, currency, period },
    bytes: scaled(
      same.map(({ bytes }) => bytes),
      0,
    ),
    charges: scaled(
      same.map(({ charges }) => charges),
      6,
    ),
  };
}

const withTraffic = (use: Use[]): Use[] => use.filter(({ bytes, charges }) => !isZero(bytes) || !isZero(charges));
const firstMonthOf = (use: Use[]): Period => use.map(({ period }) => period).sort()[0];

/** The first month that a forecast looks at. */
export const forecastStart = (today: Day): Period => addMonths(periodOf(today), -RECENT_MONTHS);

/** What has been, and from this month on the average of the last three. With none of those, this month's days so far. */
export function forecastUse(use: Use[], today: Day, to: Period): Use[] {
  const thisMonth = periodOf(today);
  const recent = withTraffic(use).filter(({ period }) => period >= forecastStart(today) && period <= thisMonth);
  const ahead = groupsOf(recent, keyOf).flatMap((same) => {
    const whole = same.filter(({ period }) => period < thisMonth);
    const soFar = same.filter(({ period }) => period === thisMonth);
    const dayNumber = (day: Day): number => Number(day.slice(8));
    const usual =
      whole.length > 0
        ? together(whole, thisMonth, '1', monthsBetween(firstMonthOf(whole), thisMonth))
        : together(soFar, thisMonth, String(dayNumber(lastDay(thisMonth))), Math.max(1, dayNumber(today) - 1));
    const isAhead = compare(sum(soFar.map(({ bytes }) => bytes)), usual.bytes) > 0;
    return eachMonth(thisMonth, to).flatMap((period) =>
      period === thisMonth && isAhead ? soFar : { ...usual, period },
    );
  });
  return [...use.filter(({ period }) => period < thisMonth), ...ahead];
}

/**
 * Each month of a term as that calendar month was in the twelve before `thisMonth`, grown by a percentage for each year
 * between them. A month from before a partner's traffic began takes its average.
 */
export function repeatYear(year: Use[], thisMonth: Period, term: Period[], growth: Decimal): Use[] {
  const yearly = add('1', multiply(growth, '0.01'));
  const start = addMonths(thisMonth, -12);
  return groupsOf(withTraffic(year), keyOf).flatMap((same) => {
    const first = firstMonthOf(same);
    return term.flatMap((period) => {
      const years = Math.floor(monthsBetween(start, period) / 12);
      const model = addMonths(period, -12 * years);
      const factor = Array.from({ length: Math.max(0, years) }, () => yearly).reduce(multiply, '1');
      if (model < first) return together(same, period, factor, monthsBetween(first, thisMonth));
      const then = same.filter((each) => each.period === model);
      return then.length > 0 ? together(then, period, factor, 1) : [];
    });
  });
}
