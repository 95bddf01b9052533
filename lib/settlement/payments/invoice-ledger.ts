import { and, eq, isNull } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { invoices, nettingStatements, type Invoice } from '@/db/schema/settlement';
import { termsOn } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import type { InvoiceLedger } from '@/lib/clearing/disputes/cases/invoice-ledger';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import { Refusal } from '@/lib/core/errors/refusal';
import { allocate, divide, max, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { postAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { dayOf, lastDay } from '@/lib/core/time/calendar';

/** Payment units per file unit, as the invoice's month was settled. Only our own invoices hold a rate. */
async function rateOf(db: Db, invoice: Invoice, fileCurrency: string): Promise<Decimal> {
  if (invoice.currency === fileCurrency) return '1';
  if (invoice.rate) return invoice.rate;
  const { partner, period, currency, payableCurrency } = nettingStatements;
  const [statement] = await db
    .select({ rate: nettingStatements.payableRate })
    .from(nettingStatements)
    .where(
      and(
        eq(partner, invoice.partner),
        eq(period, invoice.period),
        eq(currency, fileCurrency),
        eq(payableCurrency, invoice.currency),
      ),
    );
  if (!statement?.rate) throw new Refusal(`${invoice.period} must be closed first: its rate converts the outcome.`);
  return statement.rate;
}

export const invoiceLedger: InvoiceLedger = {
  async find({ db }, direction, invoiceId) {
    const issued = and(eq(invoices.status, 'issued'), eq(invoices.direction, direction));
    const [invoice] = await db
      .select()
      .from(invoices)
      .where(and(issued, eq(invoices.id, invoiceId), eq(invoices.kind, 'invoice'), isNull(invoices.creditsInvoiceId)));
    if (!invoice) return undefined;
    const credits = await db
      .select()
      .from(invoices)
      .where(and(issued, eq(invoices.creditsInvoiceId, invoiceId)));
    const total = subtract(invoice.total, sum(credits.map((credit) => credit.total)));
    const booked = subtract(invoice.approvedTotal ?? '0', sum(credits.map((credit) => credit.approvedTotal ?? '0')));
    const { id, partner, period, currency } = invoice;
    return {
      ...{ id, direction, partner, period, currency, total },
      number: invoice.number ?? '',
      issuedOn: invoice.issueDate ?? dayOf(invoice.createdAt),
      unbooked: max('0', subtract(total, booked)),
    };
  },

  async adjust(tx, dispute, change) {
    const [invoice] = await tx.db
      .select()
      .from(invoices)
      .where(eq(invoices.id, dispute.invoiceId ?? 0));
    const contract = await findContract(tx.db, invoice.partner);
    const terms = contract && termsOn(contract, invoice.direction, lastDay(invoice.period));
    if (!terms) throw new Refusal(`No agreement with ${invoice.partner} covers ${invoice.period}.`);
    const currency = invoice.fileCurrency ?? terms.fileCurrency;
    const amount = divide(change, await rateOf(tx.db, invoice, currency), terms.decimalPlaces);
    const [charge, tax] = allocate(amount, [invoice.subtotal, invoice.tax], terms.decimalPlaces);
    await postAdjustment(tx, {
      partner: invoice.partner,
      direction: invoice.direction,
      kind: 'dispute',
      period: invoice.period,
      ...{ currency, charge, tax },
      origin: `dispute:${dispute.id}`,
      reason: `Dispute ${caseNumber(dispute.id)} on invoice ${dispute.subject}`,
    });
  },
};
