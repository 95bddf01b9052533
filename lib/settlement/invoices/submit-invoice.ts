import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { notify } from '@/lib/core/notifications/notify';
import { money } from '@/lib/settlement/books/wording';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

const inputSchema = z.object({
  invoiceId: invoiceIdSchema,
  shown: shownSchema,
  /** Printed on our invoice. It stays as it is unless given. */
  note: z.string().trim().max(1000, 'Use at most 1,000 characters').optional(),
});

export async function submitInvoice(ctx: Context, input: z.input<typeof inputSchema>): Promise<Invoice> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown, note } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    await requireInvoiceAsShown(tx.db, await lockInvoice(tx, invoiceId, 'draft'), shown);
    const [invoice] = await tx.db
      .update(invoices)
      .set({
        status: 'submitted',
        note,
        submittedBy: tx.actor.userId,
        submittedByName: tx.actor.name,
        returnedComment: null,
      })
      .where(eq(invoices.id, invoiceId))
      .returning();
    await auditInvoice(tx, invoice, 'submit', 'submitted for approval');
    await notify(tx, {
      roles: FINANCE,
      title: `Approve ${money(invoice.total, invoice.currency)} ${invoice.direction === 'inbound' ? 'to' : 'from'} ${invoice.partner}`,
      href: `/invoices/${invoice.id}`,
    });
    return invoice;
  });
}
