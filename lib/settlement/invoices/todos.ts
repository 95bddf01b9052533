import { and, eq, gt, lt, ne } from 'drizzle-orm';
import { invoiceBalances, invoices } from '@/db/schema/settlement';
import { FINANCE, ownRows, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { dayOf } from '@/lib/core/time/calendar';
import { counted } from '@/lib/core/text/wording';
import { isSubmitter } from './review-invoice';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const { actor } = ctx;
  const isPartner = actor.role === 'partner';
  const [open, overdue] = await Promise.all([
    isPartner ? [] : ctx.db.select().from(invoices).where(ne(invoices.status, 'issued')),
    ctx.db
      .select({ id: invoices.id })
      .from(invoices)
      .innerJoin(invoiceBalances, eq(invoiceBalances.invoiceId, invoices.id))
      .where(
        and(
          ownRows(actor, invoices.partner),
          eq(invoices.direction, 'inbound'),
          lt(invoices.dueDate, dayOf(ctx.now())),
          gt(invoiceBalances.outstanding, '0'),
        ),
      ),
  ]);
  const isFinance = FINANCE.includes(actor.role);
  const base = isPartner ? '/portal/invoices' : '/invoices';
  const todo = (
    rows: { id: number }[],
    filter: string,
    tone: Todo['tone'],
    title: (count: string) => string,
  ): Todo[] => {
    const href = rows.length === 1 ? `${base}/${rows[0].id}` : base + filter;
    return rows.length ? [{ title: title(counted(rows.length, 'invoice')), href, tone }] : [];
  };
  const toApprove = open.filter(
    (invoice) => isFinance && invoice.status === 'submitted' && !isSubmitter(actor, invoice),
  );
  const drafts = open.filter((invoice) => invoice.status === 'draft');
  const ours = `?state=overdue&side=${isPartner ? 'received' : 'sent'}`;
  return [
    ...todo(isFinance || isPartner ? overdue : [], ours, 'urgent', (count) => `${count} overdue`),
    ...todo(toApprove, '/approve', 'normal', (count) => `Approve ${count}`),
    ...todo(drafts, '?state=draft', 'normal', (count) => `Submit ${count} for approval`),
  ];
}
