import type { Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';

export interface StatementEntry {
  /** The booking date. */
  date: Day;
  /** A debit is negative. */
  amount: Decimal;
  currency: string;
  /** What the payer wrote; empty if nothing. */
  reference: string;
  counterparty?: string;
  /** The bank's own ID of the entry. */
  bankReference?: string;
  /** What the payer ordered, where the bank converted it. It has no sign. */
  instructed?: { amount: Decimal; currency: string };
}

/** The booked entries of one account, by booking date. */
export interface Statement {
  kind: 'camt.053' | 'MT940' | 'CSV';
  /** Empty where the file names none. */
  account: string;
  entries: StatementEntry[];
  warnings: string[];
}
