import { eq } from 'drizzle-orm';
import { z } from 'zod';
import type { Db } from '@/db/client';
import { bankEntries, paymentOrders, type BankEntry, type PaymentOrder } from '@/db/schema/payments';
import { idSchema } from '@/lib/clearing/disputes/cases/moves';
import { FINANCE, inTransaction, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { allocate, compare, isZero, negate, subtract, sum } from '@/lib/core/money/decimal';
import { applyPayment, money } from './apply-payment';
import { instructedCash, settling, signOf } from '@/lib/settlement/ledger/entry-value';
import { orderReference, ordersNamedIn } from './find-match';
import { findEntry, lockMoney, requireUnmatched } from './lock-entry';
import { isOpen, loadItems } from '@/lib/settlement/ledger/open-items';
import { isSepaAccount } from './bank-rules';

// One debit for many orders is split into an entry for each, so that each can be returned or refunded by itself.

export function loadOpenOrders(db: Db): Promise<PaymentOrder[]> {
  return db.select().from(paymentOrders).where(eq(paymentOrders.status, 'ordered')).orderBy(paymentOrders.id);
}

const totalOf = (orders: PaymentOrder[]): string => sum(orders.map(({ amount }) => amount));

/** The orders that a debit comes to exactly: those that it names, or one batch of one file. */
export function findBatch(entry: BankEntry, open: PaymentOrder[]): PaymentOrder[] | undefined {
  const batches = [
    ...groupsOf(open, ({ fileId, currency }) => fileId + currency),
    ...groupsOf(open, ({ fileId, currency, account }) => fileId + currency + isSepaAccount(account, currency)),
  ];
  const comesTo = (orders: PaymentOrder[]): boolean =>
    orders.length > 1 &&
    [entry, instructedCash(entry) ?? entry].some(
      (cash) =>
        orders.every(({ currency }) => currency === cash.currency) &&
        compare(totalOf(orders), negate(cash.amount)) === 0,
    );
  const named = ordersNamedIn(entry.reference, open);
  if (comesTo(named)) return named;
  const [found, ...others] = batches.filter(comesTo).filter((orders) => named.every((order) => orders.includes(order)));
  return others.every(([{ fileId }]) => fileId === found[0].fileId) ? found : undefined;
}

/** The caller holds the locks of the bank and of the orders' partners. */
export async function payBatch(tx: TxContext, entry: BankEntry, orders: PaymentOrder[]): Promise<void> {
  const [{ currency }] = orders;
  const amounts = orders.map(({ amount }) => amount);
  const debits =
    currency === entry.currency ? amounts.map(negate) : allocate(entry.amount, amounts, currencyPlaces(entry.currency));
  const addPart = async (
    name: string,
    part: Pick<BankEntry, 'amount' | 'reference' | 'status'>,
  ): Promise<BankEntry> => {
    const { statementId, bookedOn } = entry;
    const whole = { statementId, bookedOn, currency: entry.currency, batchId: entry.id };
    const [stored] = await tx.db
      .insert(bankEntries)
      .values({ ...whole, ...part, fingerprint: `${entry.fingerprint} ${name}` })
      .returning();
    return stored;
  };
  await tx.db.update(bankEntries).set({ status: 'batch' }).where(eq(bankEntries.id, entry.id));
  for (const [place, order] of orders.entries()) {
    const reference = orderReference(order.id);
    const part = await addPart(reference, { amount: debits[place], reference, status: 'unmatched' });
    const items = (await loadItems(tx.db, order.partner)).filter((item) => item.orderId === order.id && isOpen(item));
    await applyPayment(tx, settling(part, { amount: negate(order.amount), currency }), order.partner, items);
  }
  const fee = subtract(entry.amount, sum(debits));
  if (!isZero(fee)) await addPart('fee', { amount: fee, reference: 'The bank’s fee for the batch', status: 'fee' });
}

const inputSchema = z.object({
  entryId: idSchema,
  orderIds: z.array(idSchema).min(1, 'Choose the orders that it paid').max(2000),
  differenceIsFee: z.boolean().default(false),
});

export async function matchBatch(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, FINANCE);
  const { entryId, orderIds, differenceIsFee } = validate(inputSchema, input);
  await inTransaction(ctx, async (tx) => {
    await lockMoney(tx.db);
    const entry = await findEntry(tx.db, entryId);
    requireUnmatched(entry);
    const orders = (await loadOpenOrders(tx.db)).filter(({ id }) => orderIds.includes(id));
    if (orders.length !== new Set(orderIds).size) throw new Refusal('One of those orders has been paid or cancelled.');
    const [{ currency }] = orders;
    if (signOf(entry) > 0 || orders.some((order) => order.currency !== currency))
      throw new Refusal('A batch is one debit, for orders in one currency.');
    const cash = [entry, instructedCash(entry)].find((each) => each?.currency === currency);
    const total = totalOf(orders);
    const excess = cash ? subtract(negate(cash.amount), total) : '0';
    const isFee = differenceIsFee && cash === entry && compare(excess, '0') > 0 && compare(excess, total) < 0;
    if (!isZero(excess) && !isFee)
      throw new Refusal(
        `Those orders come to ${money(total, currency)}, and the debit to ${money(negate(cash!.amount), currency)}.`,
      );
    await payBatch(tx, entry, orders);
  });
}
