import { and, eq, inArray } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { bankEntries, paymentOrderInvoices, paymentOrders, type BankEntry } from '@/db/schema/payments';
import { invoiceAllocations } from '@/db/schema/settlement';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, isZero, round, subtract, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import { entryKeys, reverseHandedOver } from '@/lib/settlement/ledger/handed-over';
import { signOf, unapplied, valueOf } from '@/lib/settlement/ledger/entry-value';
import { ordersNamedIn } from './find-match';
import { fromOurSide, type Item } from '@/lib/settlement/ledger/open-items';
import { offsetOnAccount } from './refunds';
import { spreadPayment, type Difference, type Share } from './spread-payment';

export const money = (amount: Decimal, currency: string): string =>
  `${round(amount, currencyPlaces(currency))} ${currency}`;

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
  { isFee = false, withheld = '0' }: Difference = {},
): Promise<void> {
  const sign = signOf(entry);
  const { currency } = valueOf(entry);
  const spread = spreadPayment(items, sign, unapplied(entry), sign > 0 ? { isFee, withheld } : {});
  if (compare(spread.withheld, withheld) !== 0)
    throw refusalAt('withheld', `The payment leaves only ${money(spread.withheld, currency)} of our invoices open.`);
  // A bank's fee makes money in fall short, and money out run over.
  const fee = !isFee ? '0' : sign > 0 ? spread.shortfall : spread.excess;
  if (isFee && isZero(fee)) {
    throw new Refusal(`There is no fee here: the payment is not ${sign > 0 ? 'less' : 'more'} than the invoices.`);
  }
  for (const [amount, name] of [
    [fee, 'a bank fee'],
    [withheld, 'withheld tax'],
  ]) {
    if (compare(amount, add(entry.applied, spread.applied)) > 0)
      throw new Refusal(`${money(amount, currency)} is too much for ${name}: it is more than was paid.`);
  }
  const isFirst = entry.status !== 'matched';
  if (!isFirst && spread.shares.length === 0 && !isFee) {
    throw new Refusal('Nothing of this payment is left for those invoices.');
  }
  // Credit that is used later is booked when it is used.
  const paidOn = isFirst ? entry.bookedOn : dayOf(tx.now());
  await storeShares(tx.db, items, spread.shares, { paymentId: entry.id, paidOn });
  if (!isFirst && sign < 0 && isFee) await reverseHandedOver(tx.db, entryKeys(entry.id));
  const { settledAmount, settledCurrency } = entry;
  const [matched] = await tx.db
    .update(bankEntries)
    .set({
      ...{ status: 'matched', partner, settledAmount, settledCurrency },
      applied: add(entry.applied, spread.applied),
      fee: add(entry.fee, sign < 0 ? fee : '0'),
    })
    .where(eq(bankEntries.id, entry.id))
    .returning();
  const refunded = isFirst && items.length === 0 ? await offsetOnAccount(tx.db, matched) : [];
  if (sign < 0) await confirmOrders(tx.db, { ...entry, partner }, isZero(spread.applied) ? [] : items, refunded);
  const numbers = items.map(({ number }) => number).join(', ') || `the account of ${partner}`;
  const settles = settledAmount && settledCurrency ? `, as ${money(settledAmount, settledCurrency)},` : '';
  await recordAudit(tx, {
    action: 'payment.match',
    summary: `Matched ${money(entry.amount, entry.currency)} of ${entry.bookedOn}${settles} with ${numbers}`,
    partner,
    subject: `payment:${entry.id}`,
    details: { shares: spread.shares, fee, refunded },
  });
}

/** A smaller debit is some other payment, and the bank may yet carry out the order: it stays held. */
async function confirmOrders(tx: Tx, entry: BankEntry, paid: readonly Item[], refunded: number[]): Promise<void> {
  const { id, partner, currency, status } = paymentOrders;
  const open = await tx
    .select()
    .from(paymentOrders)
    .where(and(eq(partner, entry.partner!), eq(currency, valueOf(entry).currency), eq(status, 'ordered')))
    .orderBy(id);
  const named = ordersNamedIn(entry.reference, open);
  const covered = open.filter(
    (order) => paid.some(({ orderId }) => orderId === order.id) || refunded.includes(order.refundsEntryId ?? 0),
  );
  let cash = unapplied(entry);
  const confirmed: number[] = [];
  for (const order of new Set([...named, ...covered])) {
    if (compare(cash, order.amount) < 0) continue;
    cash = subtract(cash, order.amount);
    confirmed.push(order.id);
  }
  if (confirmed.length === 0) return;
  await tx.update(paymentOrders).set({ status: 'paid', entryId: entry.id }).where(inArray(id, confirmed));
  await tx.update(paymentOrderInvoices).set({ held: false }).where(inArray(paymentOrderInvoices.orderId, confirmed));
}
