import type { Db } from '@/db/client';
import type { PaymentOrder } from '@/db/schema/payments';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { groupBy } from '@/lib/core/lists/group-by';
import { compare, max } from '@/lib/core/money/decimal';
import { unapplied } from '@/lib/settlement/ledger/entry-value';
import { loadOrderedItems } from '@/lib/settlement/ledger/open-items';
import { money } from '@/lib/settlement/payments/apply-payment';
import { accountOf } from '@/lib/settlement/payments/bank-rules';
import { loadOpenOrders } from '@/lib/settlement/payments/batch-debit';
import { orderReference } from '@/lib/settlement/payments/find-match';
import { findEntry } from '@/lib/settlement/payments/lock-entry';
import { dueOn } from './propose-payments';

export interface StaleOrder {
  order: PaymentOrder;
  problem: string;
}

/** The waiting orders that would now pay too much, or into an account that is no longer the partner's. */
export async function findStaleOrders(db: Db): Promise<StaleOrder[]> {
  const orders = await loadOpenOrders(db);
  if (orders.length === 0) return [];
  const [items, { operators }] = await Promise.all([loadOrderedItems(db), loadDirectory(db)]);
  const itemsOf = groupBy(items, ({ orderId }) => orderId);
  const stale: StaleOrder[] = [];
  for (const order of orders) {
    const { id, partner, amount, currency, refundsEntryId } = order;
    const due = refundsEntryId ? unapplied(await findEntry(db, refundsEntryId)) : dueOn(itemsOf.get(id) ?? []);
    const pays = `${orderReference(id)} pays ${operators.get(partner)?.name} ${money(amount, currency)}`;
    if (compare(due, amount) < 0) {
      const problem = `${pays}, but a credit note, a dispute or a payment has since left ${money(max('0', due), currency)} due.`;
      stale.push({ order, problem });
    } else if (accountOf(operators.get(partner)) !== order.account) {
      stale.push({ order, problem: `${pays} into ${order.account}, which is no longer its account.` });
    }
  }
  return stale;
}
