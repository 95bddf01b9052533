import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, refusalAt, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, round, subtract } from '@/lib/core/money/decimal';
import { amountSchema } from '@/lib/settlement/adjustments/post-adjustment';
import { money } from '@/lib/settlement/books/wording';
import { loadPartnerLedger } from '@/lib/settlement/ledger/partner-ledger';
import { reliefOf } from '@/lib/settlement/ledger/relief';
import { creditFigures, remainingLines } from './credit-lines';
import { creditRelief } from './credit-relief';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';

const inputSchema = z.object({
  invoiceId: invoiceIdSchema,
  /** Of the lines as far as they are not yet credited. */
  shown: shownSchema,
  reason: z
    .string()
    .trim()
    .min(3, 'Say why in a few words: the partner reads this')
    .max(1000, 'Use at most 1,000 characters'),
  /** Without tax, by the place of the invoice's line. Left out, it credits all that is left. */
  amounts: z.array(amountSchema.optional()).optional(),
  /** With tax, in place of `amounts`. */
  total: amountSchema.optional(),
  /** It is for other money than disputes and later changes have taken off. */
  inAddition: z.boolean().default(false),
});

export async function draftCreditNote(ctx: Context, input: z.input<typeof inputSchema>): Promise<Invoice> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown, reason, amounts, total, inAddition } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'issued');
    if (invoice.direction !== 'inbound' || invoice.kind !== 'invoice')
      throw new Refusal('Only our own invoices can be credited.');
    const earlier = await tx.db.select().from(invoices).where(eq(invoices.creditsInvoiceId, invoiceId));
    requireAsShown('What is left to credit', shown, fingerprintOf(remainingLines(invoice, earlier)));
    const { partner, period, direction, reverseCharge, fileCurrency, rate, rateDate, agreementReference } = invoice;
    const figures = creditFigures(invoice, earlier, total ?? amounts);
    const ledger = await loadPartnerLedger(tx.db, partner);
    const { documents, isBeyond, obstacle } = creditRelief(
      { ...figures, creditsInvoiceId: invoiceId, inAddition, documents: null },
      ledger,
    );
    const { given, pending } = reliefOf(
      ledger,
      ledger.documents.bills.find(({ id }) => id === invoiceId)!,
    );
    const documented = round(subtract(given, pending), currencyPlaces(invoice.currency));
    if (!inAddition && compare(documented, '0') > 0 && isBeyond) {
      const message = `Disputes and later changes have taken ${money(documented, invoice.currency)} off this invoice, and that is documented already. Say if this credit is for other money.`;
      throw refusalAt('inAddition', message);
    }
    if (obstacle) throw new Refusal(obstacle);
    const [credit] = await tx.db
      .insert(invoices)
      .values({
        ...{ partner, period, direction, reverseCharge, fileCurrency, rate, rateDate, agreementReference },
        ...{ ...figures, documents, inAddition },
        kind: 'credit',
        creditsInvoiceId: invoiceId,
        status: 'draft',
        paymentTermsDays: 0,
        note: reason,
        createdAt: tx.now(),
      })
      .returning();
    await auditInvoice(tx, credit, 'credit', `drafted against ${invoice.number}`);
    return credit;
  });
}
