import { and, eq, inArray, isNull, or } from 'drizzle-orm';
import { z } from 'zod';
import { invoiceMails, type InvoiceMail } from '@/db/schema/ledger';
import { invoices } from '@/db/schema/settlement';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { groupsOf } from '@/lib/core/lists/group-by';
import { auditInvoice, invoiceIdSchema } from '@/lib/settlement/invoices/lock-invoice';
import { billingAddresses, whyNotMailed } from './billing-contacts';

/** The last try for each address, of the invoices and of each reminder. The oldest first. */
export async function listInvoiceMails(ctx: Context, invoiceIds: number[]): Promise<InvoiceMail[]> {
  requireRole(ctx.actor, STAFF);
  const tries = await ctx.db
    .select()
    .from(invoiceMails)
    .where(inArray(invoiceMails.invoiceId, invoiceIds))
    .orderBy(invoiceMails.id);
  return groupsOf(tries, ({ invoiceId, reminder }) => `${invoiceId} ${reminder}`).flatMap((same) => {
    const addressed = same.filter(({ recipient }) => recipient !== null);
    return groupsOf(addressed.length ? addressed : same, ({ recipient }) => recipient ?? '').map((each) =>
      each.at(-1)!,
    );
  });
}

/** Queues our issued invoices for all their billing contacts. Returns how many, and why the first other cannot go. */
export async function sendInvoices(ctx: Context, input: unknown): Promise<{ queued: number; obstacle?: string }> {
  requireRole(ctx.actor, STAFF);
  const ids = validate(z.array(invoiceIdSchema).max(20_000), input);
  return inTransaction(ctx, async (tx) => {
    const { operators } = await loadDirectory(tx.db);
    const ours = await tx.db
      .select()
      .from(invoices)
      .where(
        and(
          inArray(invoices.id, ids),
          or(eq(invoices.direction, 'inbound'), invoices.selfBilled),
          eq(invoices.status, 'issued'),
          isNull(invoices.moveInId),
        ),
      );
    const obstacles = ours.map(({ partner }) => whyNotMailed(billingAddresses(operators.get(partner))));
    const ready = ours.filter((_, place) => !obstacles[place]);
    const obstacle = obstacles.find(Boolean);
    if (ready.length === 0) throw new Refusal(obstacle ?? 'Only our own issued invoices are sent.');
    for (const invoice of ready) {
      const { id } = invoice;
      await enqueue(tx.db, 'mail-invoice', { id, since: tx.now().toISOString() }, { key: `mail-invoice:${id}` });
      await auditInvoice(tx, invoice, 'send', 'queued to be sent by e-mail');
    }
    return { queued: ready.length, obstacle };
  });
}
