import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { users } from '@/db/schema/auth';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { notify } from '@/lib/core/notifications/notify';
import { invoiceTitle, isWrittenByUs } from './documents/invoice';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

const inputSchema = z.object({
  invoiceId: invoiceIdSchema,
  shown: shownSchema,
  comment: z.string().trim().min(1, 'Say what should change').max(1000, 'Use at most 1,000 characters'),
  /** For a partner's own document: it reads the comment, and can correct it. By default, if it submitted it. */
  tellPartner: z.boolean().optional(),
});

export async function sendBackInvoice(ctx: Context, input: z.input<typeof inputSchema>): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { invoiceId, shown, comment, tellPartner } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    const invoice = await lockInvoice(tx, invoiceId, 'submitted');
    await requireInvoiceAsShown(tx.db, invoice, shown);
    const returnedToPartner = !isWrittenByUs(invoice) && (tellPartner ?? (await isSubmittedByPartner(tx.db, invoice)));
    await tx.db
      .update(invoices)
      .set({ status: 'draft', submittedBy: null, submittedByName: null, returnedComment: comment, returnedToPartner })
      .where(eq(invoices.id, invoiceId));
    await auditInvoice(tx, invoice, 'send-back', 'sent back', comment);
    if (returnedToPartner) {
      const notice = { title: `${invoiceTitle(invoice)} was sent back`, detail: comment };
      return notify(tx, { ...notice, partner: invoice.partner, href: `/portal/invoices/${invoice.id}` });
    }
    const title = `An invoice with ${invoice.partner} was sent back`;
    await notify(tx, { roles: STAFF, title, detail: comment, href: `/invoices/${invoice.id}` });
  });
}

export async function isSubmittedByPartner(db: Db, { submittedBy }: Invoice): Promise<boolean> {
  return (await db.$count(users, and(eq(users.id, submittedBy ?? 0), eq(users.role, 'partner')))) > 0;
}
