import { eq, getTableColumns, sql } from 'drizzle-orm';
import { paymentFiles, paymentOrders, type PaymentOrder } from '@/db/schema/payments';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import type { Day } from '@/lib/core/time/calendar';
import type { Proposal } from './propose-payments';

export interface ListedOrder extends PaymentOrder {
  messageId: string;
  executeOn: Day;
  createdBy: string;
  /** Its file holds an order that was paid or cancelled, and must not go to the bank. */
  fileIsSpent: boolean;
}

export function orderList(ctx: Context): List<ListedOrder> {
  requireRole(ctx.actor, STAFF);
  const { messageId, executeOn, createdBy } = paymentFiles;
  const fileIsSpent = sql<boolean>`exists (
    select from payment_orders other where other.file_id = ${paymentFiles.id} and other.status <> 'ordered')`;
  return defineList(ctx.db, {
    from: paymentOrders,
    join: (query) => query.innerJoin(paymentFiles, eq(paymentFiles.id, paymentOrders.fileId)),
    select: { ...getTableColumns(paymentOrders), messageId, executeOn, createdBy, fileIsSpent },
    order: [descending(paymentOrders.id)],
    columns: {
      reference: { header: 'Reference' },
      partner: { header: 'Partner' },
      period: { header: 'Month', type: 'month', hideBelow: 'lg' },
      executeOn: { header: 'Pay on', type: 'day', hideBelow: 'md' },
      amount: { header: 'Amount', type: 'amount' },
      status: { header: 'Status' },
      actions: { header: '', align: 'right' },
    },
  });
}

/** A payment file is made from all of them, so the page has them already. */
export function proposalList(ctx: Context, proposals: Proposal[]): List<Proposal> {
  const { source, text } = computed(proposals);
  return defineList(ctx.db, {
    ...source,
    id: (proposal) => proposal.key,
    prefix: 'due.',
    filters: {
      q: search(
        'Search partners',
        text(({ name, partner }) => `${name} ${partner}`),
      ),
    },
    columns: {
      name: { header: 'Partner' },
      period: { header: 'Month', type: 'month', hideBelow: 'sm' },
      invoices: { header: 'Settles', wrap: true, hideBelow: 'lg' },
      dueDate: { header: 'Due', type: 'day', hideBelow: 'md' },
      amount: { header: 'Net to pay', type: 'amount' },
      status: { header: 'Status', wrap: true },
    },
  });
}
