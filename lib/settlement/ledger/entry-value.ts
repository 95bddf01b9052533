import { sql } from 'drizzle-orm';
import { bankEntries, type BankEntry } from '@/db/schema/payments';
import { abs, add, compare, negate, subtract, type Decimal } from '@/lib/core/money/decimal';

// What a bank entry is worth on a partner's account: in the currency that it settles, and apart from the bank's fee.

export interface Cash {
  /** Below zero for money out. */
  amount: Decimal;
  currency: string;
}

type Amounts = Pick<BankEntry, 'amount' | 'currency' | 'settledAmount' | 'settledCurrency' | 'fee'>;

export const signOf = ({ amount }: Pick<Cash, 'amount'>): 1 | -1 => (compare(amount, '0') < 0 ? -1 : 1);
export const withSign = (like: Pick<Cash, 'amount'>, amount: Decimal): Decimal =>
  signOf(like) < 0 ? negate(amount) : amount;

export function valueOf(entry: Amounts): Cash {
  return {
    amount: add(entry.settledAmount ?? entry.amount, entry.fee),
    currency: entry.settledCurrency ?? entry.currency,
  };
}

/** What is left of an entry to pay invoices with. */
export function unapplied(entry: Amounts & Pick<BankEntry, 'applied' | 'refunded'>): Decimal {
  return subtract(abs(valueOf(entry).amount), add(entry.applied, entry.refunded));
}

/** What the payer ordered, where the bank converted it. */
export function instructedCash(entry: BankEntry): Cash | undefined {
  const { instructedAmount, instructedCurrency: currency } = entry;
  return instructedAmount && currency ? { amount: withSign(entry, instructedAmount), currency } : undefined;
}

/** The entry as it settles in that currency. */
export function settling(entry: BankEntry, { amount, currency }: Cash): BankEntry {
  return currency === entry.currency ? entry : { ...entry, settledAmount: amount, settledCurrency: currency };
}

const { amount, currency, settledAmount, settledCurrency, fee, applied, refunded } = bankEntries;
export const ENTRY_CURRENCY = sql<string>`coalesce(${settledCurrency}, ${currency})`;
export const ENTRY_VALUE = sql<Decimal>`(coalesce(${settledAmount}, ${amount}) + ${fee})`;
/** Above zero where the partner paid it to us. */
export const ON_ACCOUNT = sql<Decimal>`(${ENTRY_VALUE} - sign(${amount}) * (${applied} + ${refunded}))`;
