import type { Invoice } from '@/db/schema/settlement';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { currencyPlaces } from '@/lib/core/money/currency';
import {
  abs,
  add,
  allocate,
  compare,
  divide,
  isZero,
  multiply,
  round,
  subtract,
  sum,
  type Decimal,
} from '@/lib/core/money/decimal';
import { money } from '@/lib/settlement/books/wording';
import type { InvoiceLine } from './documents/invoice';

export type Figures = Pick<Invoice, 'currency' | 'subtotal' | 'tax' | 'total' | 'lines' | 'taxes'>;

/** What earlier credit notes, drafts included, have left of each line. */
export function remainingLines(invoice: Figures, earlier: Figures[]): InvoiceLine[] {
  const places = currencyPlaces(invoice.currency);
  return invoice.lines.map(({ description, amount, tax }, index) => {
    const credited = earlier.flatMap((credit) => credit.lines).filter((line) => line.creditsLine === index);
    return {
      description,
      amount: round(subtract(amount, sum(credited.map((line) => line.amount))), places),
      tax: round(subtract(tax, sum(credited.map((line) => line.tax))), places),
      creditsLine: index,
    };
  });
}

/** A total with tax, spread over the lines that bill something. */
function linesFor(total: Decimal, remaining: InvoiceLine[], currency: string): InvoiceLine[] {
  const places = currencyPlaces(currency);
  if (compare(round(total, places), total) !== 0) throw refusalAt('total', `${currency} has ${places} decimal places`);
  const billing = remaining.filter(({ amount, tax }) => compare(add(amount, tax), '0') > 0);
  const weights = billing.flatMap(({ amount, tax }) => [amount, tax]);
  const shares = allocate(total, weights, places);
  return billing
    .map((line, index) => ({ ...line, amount: shares[2 * index], tax: shares[2 * index + 1] }))
    .filter(({ amount, tax }) => !isZero(amount) || !isZero(tax));
}

/**
 * A credit note's figures: for an amount of each line, for a total, or for all that is left. They are taken from the
 * invoice and never worked out afresh, so neither a new exchange rate nor rounding can return more than was billed.
 */
export function creditFigures(
  invoice: Figures,
  earlier: Figures[],
  wanted?: (Decimal | undefined)[] | Decimal,
): Figures {
  const amounts = Array.isArray(wanted) ? wanted : undefined;
  const { currency } = invoice;
  const places = currencyPlaces(currency);
  const remaining = remainingLines(invoice, earlier);
  const isEmpty = (line: InvoiceLine): boolean => isZero(line.amount) && isZero(line.tax);
  if (remaining.every(isEmpty)) throw new Refusal('This invoice is already credited in full.');
  if (amounts && amounts.length > remaining.length)
    throw new Refusal(`The invoice has only ${remaining.length} lines.`);

  const part = (left: InvoiceLine, amount: Decimal, index: number): InvoiceLine => {
    const refuse = (message: string): Refusal =>
      new Refusal(`${left.description}: ${message}`, { [`amounts.${index}`]: message });
    if (compare(round(amount, places), amount) !== 0) throw refuse(`${currency} has ${places} decimal places`);
    if (compare(amount, '0') !== compare(left.amount, '0') || compare(abs(amount), abs(left.amount)) > 0) {
      throw refuse(`${money(left.amount, currency)} is left to credit`);
    }
    return { ...left, amount: round(amount, places), tax: divide(multiply(left.tax, amount), left.amount, places) };
  };
  const byLine = remaining.flatMap((left, index) => {
    if (!amounts) return isEmpty(left) ? [] : [left];
    const amount = amounts[index];
    return amount === undefined || isZero(amount) ? [] : [part(left, amount, index)];
  });
  const lines = typeof wanted === 'string' ? linesFor(wanted, remaining, currency) : byLine;

  const subtotal = round(sum(lines.map((line) => line.amount)), places);
  const tax = round(sum(lines.map((line) => line.tax)), places);
  const total = round(add(subtotal, tax), places);
  if (compare(total, '0') <= 0) throw new Refusal('A credit note must come to more than zero.');
  const left = round(subtract(invoice.total, sum(earlier.map((credit) => credit.total))), places);
  if (compare(total, left) > 0) {
    throw new Refusal(
      `That comes to ${money(total, currency)}, and ${money(left, currency)} of the invoice is left to credit.`,
    );
  }
  const taxesLeft = invoice.taxes.map((each, index) =>
    subtract(each.amount, sum(earlier.map((credit) => credit.taxes[index].amount))),
  );
  const shares = taxesLeft.length ? allocate(tax, taxesLeft, places) : [];
  return {
    currency,
    subtotal,
    tax,
    total,
    lines,
    taxes: invoice.taxes.map((each, index) => ({ ...each, amount: shares[index] })),
  };
}
