import { currencyPlaces } from '@/lib/core/money/currency';
import { add, divide, isZero, multiply, negate, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Account, FinanceSettings } from '@/lib/settlement/books/finance-settings';
import type { HomeRates } from '@/lib/settlement/books/home-rates';
import type { Posting, Voucher } from '@/lib/settlement/ledger/voucher';
import type { Basis, Draft } from './draft';

const TAXED: readonly Account[] = ['Roaming revenue', 'Roaming costs', 'Output tax', 'Input tax'];

export const basesOf = ({ basis, postings }: Draft): Basis[] => [
  basis,
  ...postings.flatMap((each) => each.basis ?? []),
];

/** Values drafts in the home currency, in the order given and after what is stored. */
export class Valuer {
  private readonly items = new Map<string, { amount: Decimal; home: Decimal }>();

  constructor(
    private readonly rates: HomeRates,
    private readonly settings: FinanceSettings,
  ) {}

  /** Takes note of postings that have their value. */
  follow(postings: Posting[]): void {
    for (const { item, amount, home } of postings) {
      if (!item || home === undefined) continue;
      const before = this.items.get(item) ?? { amount: '0', home: '0' };
      this.items.set(item, { amount: add(before.amount, amount), home: add(before.home, home) });
    }
  }

  /** An item's balance is rounded, and not each movement, so that no odd cent stays on a settled invoice. */
  private worth(amount: Decimal, basis: Basis, item?: string): Decimal {
    const before = this.items.get(item ?? '') ?? { amount: '0', home: '0' };
    const { booked = '1', settled = '1' } = basis.ratio ?? {};
    const exact = multiply(multiply(add(before.amount, amount), this.rates.of(basis)!), booked);
    return subtract(divide(exact, settled, currencyPlaces(this.rates.home)), before.home);
  }

  private inHomeCurrency({ basis, postings, rest }: Draft): Posting[] {
    const others = postings
      .filter(({ account }) => account !== rest)
      .map(({ basis: own, ...posting }) => ({
        ...posting,
        home: this.worth(posting.amount, own ?? basis, posting.item),
      }));
    const amount = postings.find(({ account }) => account === rest)?.amount ?? '0';
    return [...others, { account: rest, amount, home: negate(sum(others.map(({ home }) => home))) }];
  }

  value(draft: Draft, date: Day): Voucher {
    const { key: _key, basis: _basis, rest: _rest, taxCase, ...voucher } = draft;
    const { accountNumbers, taxCodes, bankAccounts } = this.settings;
    const valued: Posting[] = basesOf(draft).every(this.rates.of)
      ? this.inHomeCurrency(draft)
      : draft.postings.map(({ account, amount }) => ({ account, amount }));
    this.follow(valued);
    const bank = bankAccounts.find(({ currency }) => currency === draft.currency);
    const postings = valued
      .filter(({ amount, home = '0' }) => !isZero(amount) || !isZero(home))
      .map((posting) => ({
        ...posting,
        number: (posting.account === 'Bank' ? bank?.number : undefined) ?? accountNumbers[posting.account],
        taxCode: taxCase && TAXED.includes(posting.account) ? taxCodes[taxCase] : undefined,
      }));
    return { ...voucher, date, postings };
  }
}
