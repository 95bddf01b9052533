import { and, desc, eq, gte, isNull, lte, sql } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { bankEntries, paymentOrders, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations } from '@/db/schema/settlement';
import { idSchema } from '@/lib/clearing/disputes/cases/moves';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { abs, add, compare, isZero, multiply, negate, subtract } from '@/lib/core/money/decimal';
import { addDays } from '@/lib/core/time/calendar';
import { money } from './apply-payment';
import { settling, signOf, unapplied, valueOf } from '@/lib/settlement/ledger/entry-value';
import { compact, type Match } from './find-match';
import { findEntry, lockMoney, requireUnmatched } from './lock-entry';
import { noteRefund, refuseIfRefundOrdered } from './refunds';

const DAYS_TO_RETURN = 400;
const MOST_OFFERED = 20;

/** Banks keep a fee of a return, but not half of it. */
function isAboutTheSame(entry: BankEntry, payment: BankEntry): boolean {
  const gap = abs(add(entry.amount, payment.amount));
  return entry.currency !== payment.currency || compare(multiply(gap, '2'), abs(payment.amount)) < 0;
}

/** The payments that an entry could return, the nearest in amount first. */
export async function listReturnable(db: Db, entry: BankEntry): Promise<BankEntry[]> {
  const { id, status, amount, currency, settledCurrency, bookedOn, returnsId } = bankEntries;
  const found = await db
    .select()
    .from(bankEntries)
    .where(
      and(
        eq(status, 'matched'),
        isNull(returnsId),
        sql`sign(${amount}) = ${-signOf(entry)} and ${entry.currency} in (${currency}, ${settledCurrency})`,
        lte(bookedOn, entry.bookedOn),
        gte(bookedOn, addDays(entry.bookedOn, -DAYS_TO_RETURN)),
        sql`not exists (select from bank_entries back where back.returns_id = bank_entries.id)`,
      ),
    )
    .orderBy(sql`abs(${amount} + ${entry.amount})`, desc(id))
    .limit(MOST_OFFERED);
  return found.filter((payment) => isAboutTheSame(entry, payment));
}

/** A return repeats its payment's text, and so names invoices that it must not pay. */
export function looksReturned(entry: BankEntry, returnable: BankEntry[], match: Match | undefined): boolean {
  if (signOf(entry) > 0 && /PAY\d{6,}RL/.test(compact(entry.reference))) return true;
  const isOpposite = (payment: BankEntry): boolean =>
    payment.currency === entry.currency && isZero(add(payment.amount, entry.amount));
  return (
    !match?.items.length &&
    returnable.some((payment) => (match ? payment.partner === match.partner : isOpposite(payment)))
  );
}

/** Both entries stand. The second opens again all that the first had settled. */
export async function returnPayment(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, paymentId } = validate(z.object({ entryId: idSchema, paymentId: idSchema }), input);
  await inTransaction(ctx, async (tx) => {
    await lockMoney(tx.db);
    const [entry, payment] = [await findEntry(tx.db, entryId), await findEntry(tx.db, paymentId)];
    requireUnmatched(entry);
    if (payment.status !== 'matched' || payment.returnsId !== null || signOf(payment) === signOf(entry))
      throw new Refusal('Only a matched payment that ran the other way can be returned.');
    if (await tx.db.$count(bankEntries, eq(bankEntries.returnsId, paymentId)))
      throw new Refusal('That payment has been returned already.');
    if (!isAboutTheSame(entry, payment))
      throw new Refusal(`${money(entry.amount, entry.currency)} is too far from that payment to be its return.`);
    await refuseIfRefundOrdered(tx.db, paymentId);

    const { amount, currency } = valueOf(payment);
    const back = settling(entry, { amount: negate(amount), currency });
    const fee = subtract(negate(amount), back.settledAmount ?? back.amount);
    const { settledAmount, settledCurrency } = back;
    await tx.db
      .update(bankEntries)
      .set({
        ...{ status: 'matched', partner: payment.partner, returnsId: paymentId },
        ...{ applied: payment.applied, fee, settledAmount, settledCurrency },
      })
      .where(eq(bankEntries.id, entryId));
    const shares = await tx.db.select().from(invoiceAllocations).where(eq(invoiceAllocations.paymentId, paymentId));
    for (const { invoiceId, kind, amount } of shares) {
      const opposite = { invoiceId, kind, amount: negate(amount), paymentId: entryId, paidOn: entry.bookedOn };
      await tx.db.insert(invoiceAllocations).values(opposite);
    }
    // What it had refunded stays with the return, on the partner's account.
    if (!isZero(unapplied(payment))) await noteRefund(tx.db, entryId, paymentId, unapplied(payment));
    await tx.db.update(paymentOrders).set({ status: 'returned' }).where(eq(paymentOrders.entryId, paymentId));
    await recordAudit(tx, {
      action: 'payment.return',
      summary: `Booked ${money(entry.amount, entry.currency)} of ${entry.bookedOn} as the return of the payment of ${payment.bookedOn}`,
      partner: payment.partner,
      subject: `payment:${entryId}`,
      details: { paymentId, fee },
    });
  });
}
