// How positions in many currencies are shown in one. Netting and the reports both convert here.
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { commonest } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import type { Decimal } from '@/lib/core/money/decimal';
import { addFigures, convertFigures, figuresOf, type Figures } from '@/lib/settlement/books/figures';
import { pricingCurrency } from '@/lib/settlement/books/finance-settings';
import type { PegFinder } from '@/lib/settlement/books/pegs';
import type { Position } from '@/lib/settlement/books/position';

export interface ReportingBasis {
  currencies: string[];
  /** The one that we price in. */
  home: string | undefined;
  /** The one that most agreements have. */
  pegDay: number;
}

export function reportingBasis(contracts: Contract[]): ReportingBasis {
  const latest = contracts.flatMap((contract) =>
    Object.values(contract.versions).flatMap((versions) => versions.slice(-1)),
  );
  const ours = latest.flatMap((terms) => terms.inbound?.iotCurrency ?? []);
  return {
    currencies: [
      ...new Set([...ours, ...latest.flatMap((terms) => [terms.fileCurrency, terms.paymentCurrency])]),
    ].sort(),
    home: pricingCurrency(contracts),
    pegDay: commonest(latest.map((terms) => terms.pegDay)) ?? 1,
  };
}

type InMonth = Pick<Position, 'period' | 'currency'>;

export interface Reporting {
  /** Units of the reporting currency for one of that currency. */
  rateOf: (amount: InMonth) => Decimal | undefined;
  /** Adds up some of the positions that are shown together. It gives null without a rate. */
  converterFor: (shown: Position[]) => (some: Position[]) => Figures | null;
}

export async function loadReporting(
  findPeg: PegFinder,
  { currency, pegDay }: { currency: string; pegDay: number },
  amounts: InMonth[],
): Promise<Reporting> {
  const rates = new Map<string, Decimal | undefined>();
  for (const { period, currency: base } of amounts)
    rates.set(period + base, (await findPeg({ base, quote: currency, period, pegDay }))?.rate);
  const rateOf: Reporting['rateOf'] = (amount) => rates.get(amount.period + amount.currency);
  const places = currencyPlaces(currency);
  return {
    rateOf,
    converterFor: (shown) => (some) => {
      // Beside converted amounts, an agreement's extra places would be false precision.
      if (shown.every((position) => position.currency === currency))
        return addFigures(some.map(figuresOf), currency, 0);
      if (!some.every(rateOf)) return null;
      return addFigures(
        some.map((each) => convertFigures(figuresOf(each), rateOf(each)!, currency, places)),
        currency,
        places,
      );
    },
  };
}
