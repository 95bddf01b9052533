import { divide, isZero, multiply, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';

/** One `base` buys `rate` of the `quote`. */
export interface Rate {
  date: Day;
  base: string;
  quote: string;
  rate: Decimal;
}

export interface Derivation {
  rate: Decimal;
  date: Day;
  /** The common currency of a crossed rate. */
  via: string | null;
  sources: Rate[];
}

interface Leg {
  top: Decimal;
  bottom: Decimal;
  source: Rate;
}

/** The rate of the latest date that has one: direct, else inverse, else crossed. Rounded once. */
export function deriveRate(rates: readonly Rate[], base: string, quote: string, places: number = 6): Derivation | null {
  for (const date of [...new Set(rates.map((rate) => rate.date))].sort().reverse()) {
    const ofDate = rates.filter((rate) => rate.date === date);
    const commons = [...new Set(ofDate.flatMap((rate) => [rate.base, rate.quote]))].sort();
    for (const via of [null, ...commons]) {
      const legs = via ? [leg(ofDate, base, via), leg(ofDate, via, quote)] : [leg(ofDate, base, quote)];
      if (!legs.every((found) => found !== undefined)) continue;
      const product = (side: 'top' | 'bottom'): Decimal => legs.map((found) => found[side]).reduce(multiply);
      const rate = divide(product('top'), product('bottom'), places);
      // Charges are divided by the rate, so one that rounds to nothing is no rate.
      if (!isZero(rate)) return { rate, date, via, sources: legs.map((found) => found.source) };
    }
  }
  return null;
}

function leg(rates: readonly Rate[], from: string, to: string): Leg | undefined {
  const direct = rates.find((rate) => rate.base === from && rate.quote === to);
  if (direct) return { top: direct.rate, bottom: '1', source: direct };
  const inverse = rates.find((rate) => rate.base === to && rate.quote === from);
  return inverse && { top: '1', bottom: inverse.rate, source: inverse };
}
