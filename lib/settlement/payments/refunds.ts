import { and, desc, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Db, Tx } from '@/db/client';
import { bankEntries, paymentOrders, refunds, type BankEntry } from '@/db/schema/payments';
import { idSchema } from '@/lib/clearing/disputes/cases/moves';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { isZero, min, subtract, type Decimal } from '@/lib/core/money/decimal';
import { money } from '@/lib/settlement/books/wording';
import { ENTRY_CURRENCY, ON_ACCOUNT, signOf, unapplied, valueOf } from '@/lib/settlement/ledger/entry-value';
import { orderReference } from './find-match';
import { lockEntry } from './lock-entry';

// Money on a partner's account is used for a later invoice, or paid back.

export async function noteRefund(tx: Tx, entryId: number, refundedId: number, amount: Decimal): Promise<void> {
  await tx.insert(refunds).values({ entryId, refundedId, amount });
  await tx.execute(
    sql`update bank_entries set refunded = refunded + ${amount} where id in (${entryId}, ${refundedId})`,
  );
}

/** Sets a matched entry against money on account that ran the other way. Returns the entries that it pays back. */
export async function offsetOnAccount(tx: Tx, entry: BankEntry): Promise<number[]> {
  const others = await tx
    .select()
    .from(bankEntries)
    .where(
      and(
        eq(bankEntries.partner, entry.partner!),
        eq(ENTRY_CURRENCY, valueOf(entry).currency),
        sql`sign(${ON_ACCOUNT}) = ${-signOf(entry)}`,
      ),
    )
    .orderBy(desc(sql`abs(${ON_ACCOUNT}) = ${unapplied(entry)}`), desc(bankEntries.refundWanted), bankEntries.id);
  let left = unapplied(entry);
  const paidBack: number[] = [];
  for (const other of others) {
    const amount = min(left, unapplied(other));
    if (isZero(amount)) break;
    await noteRefund(tx, entry.id, other.id, amount);
    left = subtract(left, amount);
    paidBack.push(other.id);
  }
  return paidBack;
}

/** The bank may carry the order out at any time, so the money must not be spent as well. */
export async function refuseIfRefundOrdered(db: Db, entryId: number): Promise<void> {
  const [order] = await db
    .select()
    .from(paymentOrders)
    .where(and(eq(paymentOrders.refundsEntryId, entryId), eq(paymentOrders.status, 'ordered')));
  if (order) throw new Refusal(`${orderReference(order.id)} pays this money back. Cancel that order first.`);
}

/** Puts what is left of a payment under To pay, or takes it off again. */
export async function wantRefund(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, isWanted } = validate(z.object({ entryId: idSchema, isWanted: z.boolean() }), input);
  await inTransaction(ctx, async (tx) => {
    const entry = await lockEntry(tx.db, entryId);
    if (entry.status !== 'matched' || signOf(entry) < 0 || isZero(unapplied(entry)))
      throw new Refusal('Nothing of this entry is on a partner’s account.');
    await refuseIfRefundOrdered(tx.db, entryId);
    await tx.db.update(bankEntries).set({ refundWanted: isWanted }).where(eq(bankEntries.id, entryId));
    await recordAudit(tx, {
      action: 'payment.refund',
      summary: `${isWanted ? 'Chose to pay back' : 'Kept on account'} ${money(unapplied(entry), valueOf(entry).currency)} of ${entry.bookedOn}`,
      partner: entry.partner,
      subject: `payment:${entryId}`,
    });
  });
}
