import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { amountSchema } from '@/lib/settlement/adjustments/post-adjustment';
import { creditFigures, remainingLines } from './credit-lines';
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
});

export async function draftCreditNote(ctx: Context, input: z.input<typeof inputSchema>): Promise<Invoice> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown, reason, amounts } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'issued');
    if (invoice.direction !== 'inbound' || invoice.kind !== 'invoice')
      throw new Refusal('Only our own invoices can be credited.');
    const earlier = await tx.db.select().from(invoices).where(eq(invoices.creditsInvoiceId, invoiceId));
    requireAsShown('What is left to credit', shown, fingerprintOf(remainingLines(invoice, earlier)));
    const { partner, period, direction, reverseCharge, fileCurrency, rate, rateDate, agreementReference } = invoice;
    const [credit] = await tx.db
      .insert(invoices)
      .values({
        ...{ partner, period, direction, reverseCharge, fileCurrency, rate, rateDate, agreementReference },
        ...creditFigures(invoice, earlier, amounts),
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
