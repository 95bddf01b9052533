import type { Contract, Direction } from '@/lib/agreements/contract';
import type { Period } from '@/lib/time/calendar';
import type { FileSums } from './file-sums';
import { monthlyTermsLines } from './monthly-terms';
import type { PegFinder } from './pegs';
import { termsOfMonth } from './periods';
import { DIRECTIONS, type Position, type Side, type TermsLine } from './position';
import { emptySide } from './sides';

export type Account = Pick<Position, 'period' | 'partner' | 'currency' | 'decimalPlaces' | 'inbound' | 'outbound'>;

export const otherDirection = (direction: Direction): Direction => (direction === 'inbound' ? 'outbound' : 'inbound');

/** One month's accounts, one for each partner and file currency. */
export class MonthBooks {
  private readonly byKey = new Map<string, Account>();
  readonly period: Period;

  /** It starts with an account for every partner that had commercial service in the month. */
  constructor(period: Period, contracts: Iterable<Contract>) {
    this.period = period;
    for (const contract of contracts) {
      const terms = termsOfMonth(contract, period);
      if (terms) this.account(contract.partner, terms.fileCurrency, terms.decimalPlaces);
    }
  }

  account(partner: string, currency: string, places: number): Account {
    const key = `${partner} ${currency}`;
    const account = this.byKey.get(key) ?? {
      period: this.period,
      partner,
      currency,
      decimalPlaces: places,
      inbound: emptySide(),
      outbound: emptySide(),
    };
    // A late amount may come from a month that had more places; it keeps them.
    account.decimalPlaces = Math.max(account.decimalPlaces, places);
    this.byKey.set(key, account);
    return account;
  }

  /** By partner code. */
  accounts(): Account[] {
    return [...this.byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, account]) => account);
  }

  enter({ partner, currency, places, direction, period: _, ...sums }: FileSums): void {
    Object.assign(this.account(partner, currency, places)[direction], sums satisfies Partial<Side>);
  }
}

/** An account's monthly terms. Null for a direction whose exchange rate is missing. */
export async function monthlyTermsOf(
  account: Account,
  contract: Contract | undefined,
  findPeg: PegFinder,
): Promise<Record<Direction, TermsLine[] | null>> {
  const lines: Record<Direction, TermsLine[] | null> = { inbound: [], outbound: [] };
  const terms = termsOfMonth(contract, account.period);
  if (terms?.fileCurrency !== account.currency) return lines;
  for (const direction of DIRECTIONS) {
    const network = terms[direction];
    if (!network?.monthly) continue;
    const { period, currency } = account;
    const peg = await findPeg({ base: currency, quote: network.iotCurrency, period, pegDay: terms.pegDay });
    lines[direction] =
      peg &&
      monthlyTermsLines({
        network,
        kilobyte: terms.kilobyte,
        decimalPlaces: terms.decimalPlaces,
        exchangeRate: peg.rate,
        bytes: account[direction].bytes,
        otherBytes: account[otherDirection(direction)].bytes,
        charges: account[direction].charges,
      });
  }
  return lines;
}

export function hasMonthlyTerms(contract: Contract): boolean {
  return contract.versions.some((terms) => terms.inbound?.monthly || terms.outbound?.monthly);
}
