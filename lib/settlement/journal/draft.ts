import type { Decimal } from '@/lib/core/money/decimal';
import type { Account, TaxCase } from '@/lib/settlement/books/finance-settings';
import type { Dated } from '@/lib/settlement/books/home-rates';
import type { Posting, Voucher } from '@/lib/settlement/ledger/voucher';

/** The day and currency whose rate values an amount. Where a bank converted, its own ratio comes on top. */
export interface Basis extends Dated {
  ratio?: { booked: Decimal; settled: Decimal };
}

export interface DraftPosting extends Pick<Posting, 'account' | 'amount' | 'item'> {
  /** The draft's, unless given. */
  basis?: Basis;
}

/** What one row of the books adds to a voucher, before it is dated and valued. */
export interface Draft extends Omit<Voucher, 'date' | 'postings' | 'handOverId'> {
  key: string;
  basis: Basis;
  postings: DraftPosting[];
  /** The account that takes what the others leave over in the home currency. */
  rest: Account;
  taxCase?: TaxCase;
}

export const CONTROL = { inbound: 'Roaming receivables', outbound: 'Roaming payables' } as const;
export const RESULT = { inbound: 'Roaming revenue', outbound: 'Roaming costs' } as const;
