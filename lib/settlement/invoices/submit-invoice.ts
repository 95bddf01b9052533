import { and, eq, inArray } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { invoices, type Invoice } from '@/db/schema/settlement';
import { FINANCE, inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { shownSchema } from '@/lib/core/errors/require-as-shown';
import { notify } from '@/lib/core/notifications/notify';
import { counted } from '@/lib/core/text/wording';
import { money } from '@/lib/settlement/books/wording';
import { auditInvoice, invoiceIdSchema, lockInvoice } from './lock-invoice';
import { requireInvoiceAsShown } from './review-invoice';

const inputSchema = z.object({
  invoiceId: invoiceIdSchema,
  shown: shownSchema,
  /** Printed on our invoice. It stays as it is unless given. */
  note: z.string().trim().max(1000, 'Use at most 1,000 characters').optional(),
});

async function submit(tx: TxContext, draft: Invoice, note?: string): Promise<Invoice> {
  const [invoice] = await tx.db
    .update(invoices)
    .set({
      status: 'submitted',
      note,
      submittedBy: tx.actor.userId,
      submittedByName: tx.actor.name,
      returnedComment: null,
      returnedToPartner: false,
    })
    .where(eq(invoices.id, draft.id))
    .returning();
  await auditInvoice(tx, invoice, 'submit', 'submitted for approval');
  return invoice;
}

export async function submitInvoice(ctx: Context, input: z.input<typeof inputSchema>): Promise<Invoice> {
  requireRole(ctx.actor, STAFF);
  const { invoiceId, shown, note } = validate(inputSchema, input);
  return inTransaction(ctx, async (tx) => {
    const draft = await lockInvoice(tx, invoiceId, 'draft');
    await requireInvoiceAsShown(tx.db, draft, shown);
    const invoice = await submit(tx, draft, note);
    await notify(tx, {
      roles: FINANCE,
      title: `Approve ${money(invoice.total, invoice.currency)} ${invoice.direction === 'inbound' ? 'to' : 'from'} ${invoice.partner}`,
      href: `/invoices/${invoice.id}`,
    });
    return invoice;
  });
}

/** Submits those that are still drafts, and tells finance once. Returns how many. */
export async function submitInvoices(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, STAFF);
  const ids = validate(z.array(invoiceIdSchema).max(20_000), input);
  return inTransaction(ctx, async (tx) => {
    const load = (): Promise<Invoice[]> =>
      tx.db
        .select()
        .from(invoices)
        .where(and(inArray(invoices.id, ids), eq(invoices.status, 'draft')))
        .orderBy(invoices.id);
    await lockPartners(
      tx.db,
      (await load()).map(({ partner }) => partner),
    );
    const drafts = await load();
    if (drafts.length === 0) throw new Refusal('Those have all been submitted.');
    for (const draft of drafts) await submit(tx, draft);
    await notify(tx, {
      roles: FINANCE,
      title: `Approve ${counted(drafts.length, 'invoice')}`,
      href: '/invoices/approve',
    });
    return drafts.length;
  });
}
