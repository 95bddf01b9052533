import type { Invoice } from '@/db/schema/settlement';
import { sum, type Decimal } from '@/lib/core/money/decimal';
import type { Parties, Party } from '@/lib/settlement/books/position';

export interface InvoiceLine {
  description: string;
  /** The usage behind it, in words. */
  detail?: string;
  /** Before conversion, in the file currency. */
  fileAmount?: Decimal;
  amount: Decimal;
  /** Its share of the invoice's tax, so that crediting every line returns exactly that tax. */
  tax: Decimal;
  /** On a credit note: the place of the invoice's line, from 0. */
  creditsLine?: number;
}

export interface InvoiceTax {
  name: string;
  /** Absent for a fixed tax on each session. */
  percent?: Decimal;
  amount: Decimal;
}

export interface Balance {
  credited: Decimal;
  paid: Decimal;
  outstanding: Decimal;
}

export const INVOICE_STATES = [
  'draft',
  'submitted',
  'issued',
  'part-paid',
  'overdue',
  'paid',
  'credited',
  'written-off',
] as const;
export type InvoiceState = (typeof INVOICE_STATES)[number];

/** "Invoice INV-2026-00012", or "Draft credit note" before it has a number. */
export function invoiceTitle({
  kind,
  number,
  selfBilled,
}: Pick<Invoice, 'kind' | 'number'> & { selfBilled?: boolean }): string {
  const noun = `${selfBilled ? 'self-billed ' : ''}${kind === 'credit' ? 'credit note' : 'invoice'}`;
  return number ? `${noun[0].toUpperCase()}${noun.slice(1)} ${number}` : `Draft ${noun}`;
}

/** Ours, or the partner's in its name. */
export const isWrittenByUs = ({
  direction,
  selfBilled,
  moveInId,
}: Pick<Invoice, 'direction' | 'selfBilled' | 'moveInId'>): boolean =>
  (direction === 'inbound' || selfBilled) && moveInId === null;

export function sellerAndBuyer({
  parties,
  selfBilled,
}: {
  parties: Parties;
  selfBilled?: boolean;
}): Record<'seller' | 'buyer', Party> {
  return selfBilled
    ? { seller: parties.partner, buyer: parties.self }
    : { seller: parties.self, buyer: parties.partner };
}

export const SELF_BILLING_NOTE =
  'Self-billing: the customer has issued this document in the name of the supplier, as agreed.';

/** "State tax at 6.25%" */
export function taxName({ name, percent }: InvoiceTax): string {
  return percent === undefined ? name : `${name} at ${sum([percent])}%`;
}

declare module '@/db/schema/columns' {
  interface Documents {
    invoiceLines: InvoiceLine[];
    invoiceTaxes: InvoiceTax[];
  }
}
