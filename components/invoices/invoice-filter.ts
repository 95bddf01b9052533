import { z } from 'zod';
import type { Params } from '@/components/ui/basics/url';
import type { Actor } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { INVOICE_STATES, type InvoiceState } from '@/lib/settlement/invoices/documents/invoice';
import type { ListedInvoice } from '@/lib/settlement/invoices/list-invoices';
import { choiceFilter, periodFilter, textFilter } from '@/lib/core/lists/filters';
import { negate, type Decimal } from '@/lib/core/money/decimal';

export const isSentBy = (actor: Actor, invoice: ListedInvoice): boolean =>
  (invoice.direction === 'inbound') !== (actor.role === 'partner');

/** A credit note counts against what is owed. */
export const signed = (invoice: ListedInvoice, amount: Decimal): Decimal =>
  invoice.kind === 'credit' ? negate(amount) : amount;

export function inState(invoice: ListedInvoice, state: string): boolean {
  const unpaid: InvoiceState[] = ['issued', 'part-paid', 'overdue'];
  return state === 'unpaid' ? unpaid.includes(invoice.state) && invoice.balance !== null : invoice.state === state;
}

export const invoiceFilterSchema = z.object({
  state: choiceFilter(['unpaid', ...INVOICE_STATES]),
  side: choiceFilter(['sent', 'received']),
  period: periodFilter,
  partner: textFilter,
  q: textFilter,
});

/** The list and its export share it. */
export function filterInvoices(
  actor: Actor,
  invoices: ListedInvoice[],
  params: Params,
  names: Map<string, string>,
): ListedInvoice[] {
  const { state, side, period, partner, q: search } = validate(invoiceFilterSchema, params);
  return invoices.filter(
    (invoice) =>
      (!state || inState(invoice, state)) &&
      (!side || isSentBy(actor, invoice) === (side === 'sent')) &&
      (!period || invoice.period === period) &&
      (!partner || invoice.partner === partner) &&
      [invoice.number, invoice.partner, names.get(invoice.partner)]
        .join(' ')
        .toLowerCase()
        .includes(search?.toLowerCase() ?? ''),
  );
}
