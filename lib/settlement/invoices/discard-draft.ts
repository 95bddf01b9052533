import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { invoices } from '@/db/schema/settlement';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

/** For a credit note or a partner's invoice. A closed month's own invoice must be issued. */
export async function discardDraft(ctx: Context, input: { invoiceId: number; shown?: string }): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown } = validate(z.object({ invoiceId: invoiceIdSchema, shown: shownSchema }), input);
  await inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'draft');
    await requireInvoiceAsShown(tx.db, invoice, shown);
    if (invoice.direction === 'inbound' && invoice.creditsInvoiceId === null) {
      throw new Refusal("A closed month's invoice cannot be discarded. Issue it, then credit it.");
    }
    await tx.db.delete(invoices).where(eq(invoices.id, invoiceId));
    await auditInvoice(tx, invoice, 'discard', 'discarded');
  });
}
