import { and, eq, inArray } from 'drizzle-orm';
import { z } from 'zod';
import type { Db, Tx } from '@/db/client';
import { lockBank, lockPartners } from '@/db/locks';
import { bankEntries, paymentOrderInvoices, paymentOrders, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations } from '@/db/schema/settlement';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { idSchema } from '@/lib/clearing/disputes/cases/moves';
import { NotFound, Refusal, validate } from '@/lib/core/errors/refusal';
import { fingerprintOf, requireAsShown, shownSchema } from '@/lib/core/errors/require-as-shown';
import { compare } from '@/lib/core/money/decimal';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { applyPayment, money, unapplied } from './apply-payment';
import { isOpen, loadItems, netOf } from './open-items';
import { spreadBasis } from './spread-payment';

export async function findEntry(db: Db, entryId: number): Promise<BankEntry> {
  const [entry] = await db.select().from(bankEntries).where(eq(bankEntries.id, entryId));
  if (!entry) throw new NotFound('There is no such bank entry.');
  return entry;
}

const matchSchema = z.object({
  entryId: idSchema,
  partner: z.string('Choose a partner'),
  /** None leaves the money on the partner's account. */
  invoiceIds: z.array(idSchema).max(500).default([]),
  differenceIsFee: z.boolean().default(false),
  shown: z.string().max(20_000).optional(),
});

/** Pays invoices with an entry, or with what an earlier match left of it. */
export async function matchEntry(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, partner, invoiceIds, differenceIsFee, shown } = validate(matchSchema, input);
  await inTransaction(ctx, async (tx) => {
    if (!(await loadDirectory(tx.db)).operators.has(partner)) throw new NotFound('There is no such partner.');
    await lockBank(tx.db);
    await lockPartners(tx.db, [partner]);
    const entry = await findEntry(tx.db, entryId);
    if (entry.status !== 'unmatched' && entry.partner !== partner) {
      throw new Refusal('This entry has been dealt with. Undo that first.');
    }
    const items = (await loadItems(tx.db, partner)).filter((item) => invoiceIds.includes(item.id) && isOpen(item));
    if (items.length !== new Set(invoiceIds).size) {
      throw new Refusal(`One of those invoices is not an open invoice of ${partner}. It may just have been paid.`);
    }
    requireAsShown('This entry or its invoices', shown, spreadBasis(items, unapplied(entry)));
    const foreign = items.find(({ currency }) => currency !== entry.currency);
    if (foreign) throw new Refusal(`${foreign.number} is in ${foreign.currency}, and the entry in ${entry.currency}.`);
    if (items.length > 0 && compare(netOf(items), '0') !== compare(entry.amount, '0')) {
      const incoming = compare(entry.amount, '0') > 0;
      throw new Refusal(
        `This is money ${incoming ? 'in' : 'out'}, but on those invoices ${incoming ? 'the partner owes us' : 'we owe'} nothing net.`,
      );
    }
    await applyPayment(tx, entry, partner, items, differenceIsFee);
  });
}

const setAsideSchema = z.object({ entryIds: z.array(idSchema).min(1).max(50_000), as: z.enum(['fee', 'other']) });

/** Takes unmatched entries off the list, as the bank's own charges or as nothing to do with roaming. */
export async function setEntriesAside(ctx: Context, input: unknown): Promise<number> {
  requireRole(ctx.actor, FINANCE);
  const { entryIds, as } = validate(setAsideSchema, input);
  return inTransaction(ctx, async (tx) => {
    await lockBank(tx.db);
    const changed = await tx.db
      .update(bankEntries)
      .set({ status: as })
      .where(and(inArray(bankEntries.id, entryIds), eq(bankEntries.status, 'unmatched')))
      .returning({ id: bankEntries.id });
    if (changed.length === 0) throw new Refusal('Those entries have all been dealt with.');
    await recordAudit(tx, {
      action: 'payment.set-aside',
      summary: `Marked ${changed.length} of the bank entries as ${as === 'fee' ? 'bank fees' : 'not roaming'}`,
      details: { entryIds: changed.map(({ id }) => id) },
    });
    return changed.length;
  });
}

/** Of how an entry has been dealt with. */
export function matchFingerprint({ status, partner, fee }: BankEntry, allocations: { id: number }[]): string {
  return fingerprintOf([status, partner, fee, allocations.map(({ id }) => id).sort((a, b) => a - b)]);
}

export async function undoMatch(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, shown } = validate(z.object({ entryId: idSchema, shown: shownSchema }), input);
  await inTransaction(ctx, async (tx) => {
    await lockBank(tx.db);
    const entry = await findEntry(tx.db, entryId);
    if (entry.status === 'unmatched') throw new Refusal('This entry is not matched.');
    await lockPartners(tx.db, entry.partner ? [entry.partner] : []);
    const undone = await tx.db.delete(invoiceAllocations).where(eq(invoiceAllocations.paymentId, entryId)).returning();
    requireAsShown('What this entry settled', shown, matchFingerprint(entry, undone));
    await holdOrdersAgain(tx.db, entry);
    await tx.db
      .update(bankEntries)
      .set({ status: 'unmatched', partner: null, applied: '0', fee: '0' })
      .where(eq(bankEntries.id, entryId));
    await recordAudit(tx, {
      action: 'payment.undo',
      summary: `Undid the match of ${money(entry.amount, entry.currency)} of ${entry.bookedOn}`,
      partner: entry.partner,
      subject: `payment:${entryId}`,
      details: { undone },
    });
  });
}

/** The invoices are open again, but the bank has had an order for them: they must not be offered for payment. */
async function holdOrdersAgain(tx: Tx, entry: BankEntry): Promise<void> {
  const orders = await tx
    .update(paymentOrders)
    .set({ status: 'ordered', entryId: null })
    .where(eq(paymentOrders.entryId, entry.id))
    .returning();
  if (orders.length === 0) return;
  const free = (await loadItems(tx, orders[0].partner)).filter(({ orderId }) => orderId === null).map(({ id }) => id);
  for (const { id } of orders) {
    await tx
      .update(paymentOrderInvoices)
      .set({ held: true })
      .where(and(eq(paymentOrderInvoices.orderId, id), inArray(paymentOrderInvoices.invoiceId, free)));
  }
}
