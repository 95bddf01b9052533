import { and, eq, ne } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { invoices, nettingStatements, type Invoice } from '@/db/schema/settlement';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero, max, min, multiply, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { loadClosedPeriods } from '@/lib/settlement/books/periods';
import { monthName } from '@/lib/core/time/names';

/** In the invoice's currency. */
export interface Comparison {
  /** What we accepted for the month, less what its other approved invoices took. */
  accepted: Decimal;
  /** Billed for the sessions that were in dispute at the close. */
  inDispute: Decimal;
  /** The part that approval makes payable, or for a credit note takes off. */
  undisputed: Decimal;
  /** Why it cannot be approved yet. */
  obstacle?: string;
}

/** A partner's invoice or credit note beside the frozen figures of its month. */
export async function comparePartnerInvoice(db: Db, invoice: Invoice): Promise<Comparison> {
  const { partner, period, currency } = invoice;
  const exact = (amount: Decimal): Decimal => round(amount, currencyPlaces(currency));
  const statements = await db
    .select()
    .from(nettingStatements)
    .where(and(eq(nettingStatements.period, period), eq(nettingStatements.partner, partner)));
  const others = await db
    .select()
    .from(invoices)
    .where(
      and(
        eq(invoices.partner, partner),
        eq(invoices.period, period),
        eq(invoices.direction, 'outbound'),
        eq(invoices.currency, currency),
        eq(invoices.status, 'issued'),
        ne(invoices.id, invoice.id),
      ),
    );
  const approved = (rows: Invoice[]): Decimal =>
    sum(rows.map((row) => (row.kind === 'credit' ? negate(row.approvedTotal ?? '0') : (row.approvedTotal ?? '0'))));
  // A statement that holds only what we bill says nothing of the partner's currency.
  const billed = statements.filter(({ position }) => !isZero(position.payable) || !isZero(position.disputedPayable));
  const theirs = billed.length > 0 ? billed : statements;
  const inCurrency = theirs.filter((statement) => statement.payableCurrency === currency);
  const accepted = exact(subtract(sum(inCurrency.map((statement) => statement.payableAmount)), approved(others)));
  const inDispute = exact(
    sum(inCurrency.map(({ position, payableRate }) => multiply(position.disputedPayable, payableRate ?? '0'))),
  );

  let undisputed = invoice.kind === 'credit' ? invoice.total : max('0', min(invoice.total, accepted));
  const credited = others.find((row) => row.id === invoice.creditsInvoiceId);
  if (credited) {
    // A credit first cancels the part that we never approved.
    const earlier = others.filter((row) => row.creditsInvoiceId === credited.id);
    const stillBilled = subtract(credited.total, sum([invoice.total, ...earlier.map((row) => row.total)]));
    undisputed = max('0', subtract(approved([credited, ...earlier]), stillBilled));
  }

  let obstacle: string | undefined;
  if (!(await loadClosedPeriods(db)).has(period)) {
    obstacle = `Close ${monthName(period)} first: until then, what we accept can still change.`;
  } else if (inCurrency.length === 0) {
    const agreed = theirs.at(0);
    obstacle = agreed
      ? `It is in ${currency}, and the agreed payment currency is ${agreed.payableCurrency}.`
      : `Nothing was cleared with ${partner} in ${monthName(period)}.`;
  }
  return { accepted, inDispute, undisputed: invoice.approvedTotal ?? exact(undisputed), obstacle };
}
