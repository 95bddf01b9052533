import { and, eq, not } from 'drizzle-orm';
import { z } from 'zod';
import { invoices } from '@/db/schema/settlement';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { deleteUnusedBlob } from '@/lib/core/io/blobs';
import { forgetNotices, notify } from '@/lib/core/notifications/notify';
import { invoiceTitle } from './documents/invoice';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

/** For a credit note or a partner's invoice. A closed month's own invoice must be issued. */
export async function discardDraft(ctx: Context, input: { invoiceId: number; shown?: string }): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown } = validate(z.object({ invoiceId: invoiceIdSchema, shown: shownSchema }), input);
  await inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'draft');
    await requireInvoiceAsShown(tx.db, invoice, shown);
    const { partner, period, selfBilled } = invoice;
    const theirOwn = and(
      eq(invoices.partner, partner),
      eq(invoices.period, period),
      eq(invoices.direction, 'outbound'),
      not(invoices.selfBilled),
    );
    if (selfBilled && (await tx.db.$count(invoices, theirOwn)) === 0)
      throw new Refusal('A self-billed invoice can be discarded only for one that the partner has sent itself.');
    if (invoice.direction === 'inbound' && invoice.creditsInvoiceId === null) {
      throw new Refusal("A closed month's invoice cannot be discarded. Issue it, then credit it.");
    }
    await tx.db.delete(invoices).where(eq(invoices.id, invoiceId));
    await auditInvoice(tx, invoice, 'discard', 'discarded');
    if (invoice.pdfBlobId !== null) await deleteUnusedBlob(tx.db, invoice.pdfBlobId);
    await forgetNotices(tx.db, `/invoices/${invoiceId}`);
    if (invoice.returnedToPartner) {
      const title = `${invoiceTitle(invoice)} has been set aside`;
      await notify(tx, { partner, title, detail: invoice.returnedComment ?? undefined, href: '/portal/invoices' });
    }
  });
}
