import type { Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Account } from '@/lib/settlement/books/finance-settings';

export interface Posting {
  account: Account;
  /** A debit is above zero. */
  amount: Decimal;
  /** The same in the home currency. Absent while a rate is missing. */
  home?: Decimal;
  /** The operator's own. */
  number?: string;
  taxCode?: string;
  /** The invoice, payment or accrual whose balance it moves. When that is nothing, so is its value at home. */
  item?: string;
}

/** One event in one currency. Its postings add up to zero, in that currency and in the home currency. */
export interface Voucher {
  date: Day;
  reference: string;
  description: string;
  partner: string | null;
  currency: string;
  invoiceId?: number;
  entryId?: number;
  handOverId?: number;
  postings: Posting[];
}

declare module '@/db/schema/columns' {
  interface Documents {
    voucher: Voucher;
  }
}
