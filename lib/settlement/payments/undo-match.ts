import { and, desc, eq, inArray, or, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Db, Tx } from '@/db/client';
import { bankEntries, paymentOrderInvoices, paymentOrders, refunds, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations } from '@/db/schema/settlement';
import { idSchema } from '@/lib/clearing/disputes/cases/moves';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { entryKeys, refundKey, reverseHandedOver, shareKey } from '@/lib/settlement/ledger/handed-over';
import { money } from './apply-payment';
import { findEntry, lockMoney } from './lock-entry';
import { loadItems } from '@/lib/settlement/ledger/open-items';
import { refuseIfRefundOrdered } from './refunds';

/** Of how an entry has been dealt with. */
export function matchFingerprint({ status, partner, fee }: BankEntry, allocations: { id: number }[]): string {
  return fingerprintOf([status, partner, fee, allocations.map(({ id }) => id).sort((a, b) => a - b)]);
}

/** The entries that return or pay back this one, or a part of its batch. The latest first. */
function loadDependents(db: Db, entryId: number): Promise<BankEntry[]> {
  const own = sql`(select id from bank_entries own where ${entryId} in (own.id, own.batch_id))`;
  const payingBack = sql`(select entry_id from ${refunds} where refunded_id in ${own})`;
  return db
    .select()
    .from(bankEntries)
    .where(or(sql`${bankEntries.returnsId} in ${own}`, sql`${bankEntries.id} in ${payingBack}`))
    .orderBy(desc(bankEntries.id));
}

export async function undoMatch(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, shown } = validate(z.object({ entryId: idSchema, shown: shownSchema }), input);
  await inTransaction(ctx, async (tx) => {
    await lockMoney(tx.db);
    const entry = await findEntry(tx.db, entryId);
    if (entry.status === 'unmatched') throw new Refusal('This entry is not matched.');
    if (entry.batchId !== null) throw new Refusal('This is a part of one debit for many orders. Undo that debit.');
    const shares = await tx.db.select().from(invoiceAllocations).where(eq(invoiceAllocations.paymentId, entryId));
    requireAsShown('What this entry settled', shown, matchFingerprint(entry, shares));
    const [later] = await loadDependents(tx.db, entryId);
    if (later)
      throw new Refusal(
        `${money(later.amount, later.currency)} of ${later.bookedOn} pays this back. Undo that entry first.`,
      );
    await undo(tx, entry);
  });
}

/** For an entry that is to go. The caller holds the locks of the bank and of every partner. */
export async function undoWithDependents(tx: TxContext, entryId: number): Promise<void> {
  for (const later of await loadDependents(tx.db, entryId)) await undoWithDependents(tx, later.batchId ?? later.id);
  const [entry] = await tx.db.select().from(bankEntries).where(eq(bankEntries.id, entryId));
  if (entry.status !== 'unmatched') await undo(tx, entry);
}

async function undo(tx: TxContext, entry: BankEntry): Promise<void> {
  const { id } = entry;
  await refuseIfRefundOrdered(tx.db, id);
  for (const part of await tx.db.select().from(bankEntries).where(eq(bankEntries.batchId, id))) await undo(tx, part);
  await tx.db.delete(bankEntries).where(eq(bankEntries.batchId, id));
  const undone = await tx.db.delete(invoiceAllocations).where(eq(invoiceAllocations.paymentId, id)).returning();
  const paidBack = await tx.db.delete(refunds).where(eq(refunds.entryId, id)).returning();
  for (const { refundedId, amount } of paidBack)
    await tx.db.execute(sql`update bank_entries set refunded = refunded - ${amount} where id = ${refundedId}`);
  await reverseHandedOver(tx.db, [...entryKeys(id), ...undone.map(shareKey), ...paidBack.map(refundKey)]);
  if (entry.returnsId !== null) await payOrdersAgain(tx.db, entry.returnsId);
  await holdOrdersAgain(tx.db, entry);
  await tx.db
    .update(bankEntries)
    .set({
      ...{ status: 'unmatched', partner: null, applied: '0', fee: '0', refunded: '0', refundWanted: false },
      ...{ settledAmount: null, settledCurrency: null, returnsId: null },
    })
    .where(eq(bankEntries.id, id));
  await recordAudit(tx, {
    action: 'payment.undo',
    summary: `Undid the match of ${money(entry.amount, entry.currency)} of ${entry.bookedOn}`,
    partner: entry.partner,
    subject: `payment:${id}`,
    details: { undone },
  });
}

async function payOrdersAgain(tx: Tx, entryId: number): Promise<void> {
  await tx.update(paymentOrders).set({ status: 'paid' }).where(eq(paymentOrders.entryId, entryId));
}

/** The invoices are open again, but the bank has had an order for them: they must not be offered for payment. */
async function holdOrdersAgain(tx: Tx, entry: BankEntry): Promise<void> {
  const orders = await tx.select().from(paymentOrders).where(eq(paymentOrders.entryId, entry.id));
  if (orders.length === 0) return;
  const free = (await loadItems(tx, orders[0].partner)).filter(({ orderId }) => orderId === null).map(({ id }) => id);
  for (const { id, refundsEntryId } of orders) {
    if (refundsEntryId !== null) await refuseIfRefundOrdered(tx, refundsEntryId);
    await tx.update(paymentOrders).set({ status: 'ordered', entryId: null }).where(eq(paymentOrders.id, id));
    await tx
      .update(paymentOrderInvoices)
      .set({ held: true })
      .where(and(eq(paymentOrderInvoices.orderId, id), inArray(paymentOrderInvoices.invoiceId, free)));
  }
}
