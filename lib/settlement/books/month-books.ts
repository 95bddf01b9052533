import { sql } from 'drizzle-orm';
import { adjustments } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import type { Contract, Direction } from '@/lib/contracts/agreements/terms/contract';
import { isZero, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import type { FileSums, MonthSubscribers } from './file-sums';
import { monthlyTermsLines } from './monthly-terms';
import type { PegFinder } from './pegs';
import { termsOfMonth } from './periods';
import type { AdjustmentLine, Position, Side, TermsLine } from './position';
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
      for (const direction of DIRECTIONS) {
        const terms = termsOfMonth(contract, direction, period);
        if (terms) this.account(contract.partner, terms.fileCurrency, terms.decimalPlaces);
      }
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

  find(partner: string, currency: string): Account | undefined {
    return this.byKey.get(`${partner} ${currency}`);
  }

  /** By partner code. */
  accounts(): Account[] {
    return [...this.byKey].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, account]) => account);
  }

  enter({ partner, currency, places, direction, period: _, unrated, ...sums }: FileSums): void {
    const side = this.account(partner, currency, places)[direction];
    Object.assign(side, sums satisfies Partial<Side>, !isZero(unrated) && { unrated });
  }

  /** Those of this month, in the accounts that are there. */
  enterSubscribers(counts: MonthSubscribers[]): void {
    for (const { period, partner, direction, identities, days } of counts) {
      if (period !== this.period) continue;
      for (const account of this.byKey.values())
        if (account.partner === partner) account[direction].subscribers = { identities, days };
    }
  }
}

/** Backdated versions, corrected rates, and usage that came or went after it was billed. */
export const CHANGES_SESSIONS = sql`(${adjustments.kind} = 'amendment' or ${adjustments.bytes} is not null)`;

const changesTo = ({ adjustments }: Side, period: Period): AdjustmentLine[] =>
  adjustments.filter((line) => line.originPeriod === period && (line.kind === 'amendment' || line.bytes != null));

/** What a month's sessions cost without tax: as cleared, and as changed since. */
export function ratedCharges(side: Side, period: Period): Decimal {
  return sum([side.charges, ...changesTo(side, period).map((line) => line.charge)]);
}

function ratedBytes(side: Side, period: Period): string {
  return sum([side.bytes, ...changesTo(side, period).map((line) => line.bytes ?? '0')]);
}

/** The monthly terms of one among `all` of a month's accounts. Null for a direction whose exchange rate is missing. */
export async function monthlyTermsOf(
  account: Account,
  all: readonly Account[],
  contract: Contract | undefined,
  findPeg: PegFinder,
): Promise<Record<Direction, TermsLine[] | null>> {
  const { period, partner, currency } = account;
  const lines: Record<Direction, TermsLine[] | null> = { inbound: [], outbound: [] };
  for (const direction of DIRECTIONS) {
    const terms = termsOfMonth(contract, direction, period);
    const network = terms?.[direction];
    if (!network?.monthly || terms?.fileCurrency !== currency) continue;
    // The volume that balances this direction's is in another account if it is cleared in another currency.
    const other = otherDirection(direction);
    const otherCurrency = termsOfMonth(contract, other, period)?.fileCurrency;
    const opposite = all.find((each) => each.partner === partner && each.currency === otherCurrency);
    const peg = await findPeg({ base: currency, quote: network.iotCurrency, period, pegDay: terms.pegDay });
    lines[direction] =
      peg &&
      monthlyTermsLines({
        network,
        kilobyte: terms.kilobyte,
        decimalPlaces: terms.decimalPlaces,
        exchangeRate: peg.rate,
        bytes: ratedBytes(account[direction], period),
        otherBytes: opposite ? ratedBytes(opposite[other], period) : '0',
        charges: subtract(ratedCharges(account[direction], period), account[direction].unrated ?? '0'),
        subscribers: account[direction].subscribers,
      });
  }
  return lines;
}

export function hasMonthlyTerms(contract: Contract): boolean {
  return contract.versions.inbound.some((terms) => terms.inbound?.monthly || terms.outbound?.monthly);
}
