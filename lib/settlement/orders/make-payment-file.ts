import { randomBytes } from 'node:crypto';
import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockPartners } from '@/db/locks';
import { paymentFiles, paymentOrderInvoices, paymentOrders } from '@/db/schema/payments';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { idSchema, requiredText, textSchema } from '@/lib/clearing/disputes/cases/moves';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { readWholeBlob, writeBlob } from '@/lib/core/io/blobs';
import { dayOf, daySchema } from '@/lib/core/time/calendar';
import { money } from '@/lib/settlement/payments/apply-payment';
import { loadOpenOrders } from '@/lib/settlement/payments/batch-debit';
import { netReference, orderReference } from '@/lib/settlement/payments/find-match';
import { lockMoney } from '@/lib/settlement/payments/lock-entry';
import { proposePayments, type Proposal } from './propose-payments';
import { findStaleOrders } from './stale-orders';
import { writePain001, type Transfer } from './write-pain001';

const inputSchema = z.object({
  keys: z.array(textSchema.max(200)).min(1, 'Choose at least one payment').max(1000),
  executeOn: daySchema,
});

/** Turns proposals into one pain.001 file. Their invoices are held until the bank pays or the order is cancelled. */
export async function makePaymentFile(ctx: Context, input: unknown): Promise<{ fileId: number }> {
  requireRole(ctx.actor, FINANCE);
  const { keys, executeOn } = validate(inputSchema, input);
  const today = dayOf(ctx.now());
  if (executeOn < today) throw new Refusal('That day has passed.', { executeOn: 'That day has passed.' });
  return inTransaction(ctx, async (tx) => {
    await lockPartners(
      tx.db,
      keys.map((key) => key.split('|')[0]),
    );
    const chosen = (await proposePayments(tx)).filter(({ key }) => keys.includes(key));
    if (chosen.length !== new Set(keys).size) {
      throw new Refusal(
        'One of those payments has been ordered, or its amount, its account or one of its invoices has changed. Check the list again.',
      );
    }
    const blocked = chosen.find(({ obstacle }) => obstacle);
    if (blocked) throw new Refusal(`${blocked.name}, ${blocked.period}: ${blocked.obstacle}.`);
    const { self } = chosen[0].parties;

    // Banks refuse a message ID that they have seen, so it must differ even after a backup is restored.
    const messageId = `${self.wriCode}-${today.replaceAll('-', '')}-${randomBytes(4).toString('hex').toUpperCase()}`;
    const [{ id: fileId }] = await tx.db
      .insert(paymentFiles)
      .values({ messageId, executeOn, createdAt: tx.now(), createdBy: tx.actor.name })
      .returning();
    const transfers: Transfer[] = [];
    for (const proposal of chosen) transfers.push(await placeOrder(tx, fileId, proposal));
    const xml = writePain001({ messageId, createdAt: tx.now(), executeOn, transfers });
    const blob = await writeBlob(tx.db, [xml]);
    await tx.db.update(paymentFiles).set({ blobId: blob.id }).where(eq(paymentFiles.id, fileId));
    return { fileId };
  });
}

async function placeOrder(tx: TxContext, fileId: number, proposal: Proposal): Promise<Transfer> {
  const { partner, period, currency, amount, account, items, refundsEntryId, parties } = proposal;
  const [{ id }] = await tx.db
    .insert(paymentOrders)
    .values({ fileId, partner, period, currency, amount, account, refundsEntryId })
    .returning();
  if (items.length > 0)
    await tx.db.insert(paymentOrderInvoices).values(items.map((item) => ({ orderId: id, invoiceId: item.id })));
  await recordAudit(tx, {
    action: 'payment.order',
    summary: `Ordered ${money(amount, currency)} ${refundsEntryId ? 'as a refund' : `for ${period}`} to account ${account}`,
    partner,
    subject: `order:${id}`,
  });
  const references = [
    orderReference(id),
    refundsEntryId ? 'Refund' : netReference(period, partner),
    ...items.map(({ number }) => number),
  ];
  return {
    endToEndId: orderReference(id),
    amount,
    currency,
    references,
    debtor: parties.self,
    creditor: parties.partner,
  };
}

const cancelSchema = z.object({ orderId: idSchema, reason: requiredText('Say how you know that it was not paid') });

/** For an order that the bank refused or never got. Its invoices can then be ordered again. */
export async function cancelOrder(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { orderId, reason } = validate(cancelSchema, input);
  await inTransaction(ctx, async (tx) => {
    const [order] = await tx.db.select().from(paymentOrders).where(eq(paymentOrders.id, orderId));
    if (!order) throw new NotFound('There is no such payment order.');
    await lockPartners(tx.db, [order.partner]);
    const cancelled = await tx.db
      .update(paymentOrders)
      .set({ status: 'cancelled' })
      .where(and(eq(paymentOrders.id, orderId), eq(paymentOrders.status, 'ordered')))
      .returning();
    if (cancelled.length === 0) throw new Refusal('This order has been paid or cancelled already.');
    await tx.db.update(paymentOrderInvoices).set({ held: false }).where(eq(paymentOrderInvoices.orderId, orderId));
    await recordAudit(tx, {
      action: 'payment.cancel',
      summary: `Cancelled ${orderReference(orderId)} of ${money(order.amount, order.currency)}: ${reason}`,
      partner: order.partner,
      subject: `order:${orderId}`,
    });
  });
}

/** For a file that the bank never got. */
export async function cancelFile(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { fileId, reason } = validate(cancelSchema.omit({ orderId: true }).extend({ fileId: idSchema }), input);
  await inTransaction(ctx, async (tx) => {
    await lockMoney(tx.db);
    const orders = (await loadOpenOrders(tx.db)).filter((order) => order.fileId === fileId);
    if (orders.length === 0) throw new Refusal('Its orders have all been paid or cancelled.');
    for (const { id } of orders) await cancelOrder(tx, { orderId: id, reason });
  });
}

/** Only while every order in it waits: given to the bank later, it would pay some of them twice. */
export async function readPaymentFile(ctx: Context, fileId: number): Promise<{ name: string; xml: Buffer }> {
  requireRole(ctx.actor, FINANCE);
  const id = idSchema.catch(0).parse(fileId);
  const [file] = await ctx.db.select().from(paymentFiles).where(eq(paymentFiles.id, id));
  if (!file?.blobId) throw new NotFound('There is no such payment file.');
  const orders = await ctx.db.select().from(paymentOrders).where(eq(paymentOrders.fileId, fileId));
  if (orders.some(({ status }) => status !== 'ordered')) {
    throw new Refusal('This file holds an order that was paid or cancelled, so it must not go to the bank.');
  }
  const stale = (await findStaleOrders(ctx.db)).find(({ order }) => order.fileId === id);
  if (stale)
    throw new Refusal(`${stale.problem} The file must not go to the bank: cancel its orders, and make another.`);
  return { name: `${file.messageId}.xml`, xml: await readWholeBlob(ctx.db, file.blobId) };
}
