import { and, between, inArray, or } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bookedRates } from '@/db/schema/ledger';
import { exchangeRates } from '@/db/schema/rates';
import { deriveRate } from '@/lib/contracts/rates/derive-rate';
import { remember } from '@/lib/core/io/text';
import { groupBy } from '@/lib/core/lists/group-by';
import type { Decimal } from '@/lib/core/money/decimal';
import { addDays, type Day } from '@/lib/core/time/calendar';
import { loadHomeCurrency } from './finance-settings';

export interface Dated {
  day: Day;
  currency: string;
}

export interface HomeRates {
  home: string;
  /** Units of the home currency for one of the other. */
  of: (dated: Dated) => Decimal | undefined;
}

/** Some operators import only the monthly rates that they peg. */
export const OLDEST_BOOKING_RATE_DAYS = 92;
/** Six places would leave the won three digits against the dollar. */
const PLACES = 12;

/** The latest rate on or before each day, unless a hand-over has used another. */
export async function loadHomeRates(db: Db, wanted: Dated[]): Promise<HomeRates> {
  const home = await loadHomeCurrency(db);
  const foreign = wanted.filter(({ currency }) => currency !== home);
  const days = foreign.map(({ day }) => day).sort();
  const codes = [home, ...new Set(foreign.map(({ currency }) => currency))];
  const oldestFor = (day: Day): Day => addDays(day, -OLDEST_BOOKING_RATE_DAYS);
  const { date, base, quote, rate } = exchangeRates;
  const [booked, rates] = await Promise.all([
    days.length
      ? db
          .select()
          .from(bookedRates)
          .where(between(bookedRates.day, days[0], days.at(-1)!))
      : [],
    days.length
      ? db
          .select({ date, base, quote, rate })
          .from(exchangeRates)
          .where(and(between(date, oldestFor(days[0]), days.at(-1)!), or(inArray(base, codes), inArray(quote, codes))))
      : [],
  ]);
  const used = new Map(booked.map((each) => [each.day + each.currency, each.rate]));
  const byDate = groupBy(rates, (each) => each.date);
  const latestFirst = [...byDate.keys()].sort().reverse();
  const derive = remember((key): Decimal | null => {
    const [day, currency] = key.split(' ');
    const oldest = oldestFor(day);
    for (const each of latestFirst.filter((other) => other <= day && other >= oldest)) {
      const derived = deriveRate(byDate.get(each)!, currency, home, PLACES);
      if (derived) return derived.rate;
    }
    return null;
  });
  return {
    home,
    of: ({ day, currency }) =>
      currency === home ? '1' : (used.get(day + currency) ?? derive(`${day} ${currency}`) ?? undefined),
  };
}
