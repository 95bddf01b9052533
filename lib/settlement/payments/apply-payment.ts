import { eq, inArray } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { bankEntries, paymentOrderInvoices, paymentOrders, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations } from '@/db/schema/settlement';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, add, compare, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { fromOurSide, type Item } from './open-items';
import { spreadPayment, type Share } from './spread-payment';

export const money = (amount: Decimal, currency: string): string =>
  `${round(amount, currencyPlaces(currency))} ${currency}`;

/** What is left of an entry to pay invoices with. */
export const unapplied = (entry: BankEntry): Decimal => subtract(abs(entry.amount), add(entry.applied, entry.fee));

export async function storeShares(
  tx: Tx,
  items: readonly Item[],
  shares: readonly Share[],
  source: { paymentId: number | null; paidOn: Day },
): Promise<void> {
  const rows = items.flatMap(({ id, direction }) =>
    shares
      .filter(({ invoiceId }) => invoiceId === id)
      .map((share) => ({ ...share, ...source, amount: fromOurSide(direction, share.amount) })),
  );
  if (rows.length > 0) await tx.insert(invoiceAllocations).values(rows);
}

/** Pays the items with what is left of the entry. The caller holds the partner's lock, and read both under it. */
export async function applyPayment(
  tx: TxContext,
  entry: BankEntry,
  partner: string,
  items: readonly Item[],
  differenceIsFee: boolean = false,
): Promise<void> {
  const sign = compare(entry.amount, '0') < 0 ? -1 : 1;
  const spread = spreadPayment(items, sign, unapplied(entry), differenceIsFee && sign > 0);
  // A bank's fee makes money in fall short, and money out run over.
  const fee = !differenceIsFee ? '0' : sign > 0 ? spread.shortfall : spread.excess;
  if (differenceIsFee && compare(fee, '0') === 0) {
    throw new Refusal(`There is no fee here: the payment is not ${sign > 0 ? 'less' : 'more'} than the invoices.`);
  }
  if (compare(fee, add(entry.applied, spread.applied)) > 0) {
    throw new Refusal(`${money(fee, entry.currency)} is too much for a bank fee: it is more than was paid.`);
  }
  if (entry.status === 'matched' && spread.shares.length === 0 && !differenceIsFee) {
    throw new Refusal('Nothing of this payment is left for those invoices.');
  }
  // Credit that is used later is booked when it is used, so that a journal already exported stays true.
  const paidOn = entry.status === 'matched' ? dayOf(tx.now()) : entry.bookedOn;
  await storeShares(tx.db, items, spread.shares, { paymentId: entry.id, paidOn });
  await tx.db
    .update(bankEntries)
    .set({
      status: 'matched',
      partner,
      applied: add(entry.applied, spread.applied),
      fee: add(entry.fee, sign < 0 ? fee : '0'),
    })
    .where(eq(bankEntries.id, entry.id));
  if (sign < 0) await confirmOrders(tx.db, entry, items, spread.applied);
  const numbers = items.map(({ number }) => number).join(', ') || `the account of ${partner}`;
  await recordAudit(tx, {
    action: 'payment.match',
    summary: `Matched ${money(entry.amount, entry.currency)} of ${entry.bookedOn} with ${numbers}`,
    partner,
    subject: `payment:${entry.id}`,
    details: { shares: spread.shares, fee },
  });
}

/** A smaller debit is some other payment, and the bank may yet carry out the order: it stays held. */
async function confirmOrders(tx: Tx, entry: BankEntry, items: readonly Item[], applied: Decimal): Promise<void> {
  const ids = items.flatMap(({ orderId }) => orderId ?? []);
  let cash = compare(applied, '0') > 0 ? unapplied(entry) : '0';
  for (const order of await tx.select().from(paymentOrders).where(inArray(paymentOrders.id, ids))) {
    if (compare(cash, order.amount) < 0) continue;
    cash = subtract(cash, order.amount);
    await tx.update(paymentOrders).set({ status: 'paid', entryId: entry.id }).where(eq(paymentOrders.id, order.id));
    await tx.update(paymentOrderInvoices).set({ held: false }).where(eq(paymentOrderInvoices.orderId, order.id));
  }
}
