import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { invoices } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { notify } from '@/lib/core/notifications/notify';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

const inputSchema = z.object({
  invoiceId: invoiceIdSchema,
  shown: shownSchema,
  comment: z.string().trim().min(1, 'Say what should change').max(1000, 'Use at most 1,000 characters'),
});

export async function sendBackInvoice(ctx: Context, input: z.input<typeof inputSchema>): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { invoiceId, shown, comment } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'submitted');
    await requireInvoiceAsShown(tx.db, invoice, shown);
    await tx.db
      .update(invoices)
      .set({ status: 'draft', submittedBy: null, submittedByName: null, returnedComment: comment })
      .where(eq(invoices.id, invoiceId));
    await auditInvoice(tx, invoice, 'send-back', 'sent back', comment);
    const title = `An invoice with ${invoice.partner} was sent back`;
    await notify(tx, { roles: STAFF, title, detail: comment, href: `/invoices/${invoice.id}` });
  });
}
