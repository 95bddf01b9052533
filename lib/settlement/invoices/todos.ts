import { and, eq, gt, lt, ne, not } from 'drizzle-orm';
import { invoiceBalances, invoices } from '@/db/schema/settlement';
import { FINANCE, ownRows, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { counted } from '@/lib/core/text/wording';
import { dayOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { money } from '@/lib/settlement/books/wording';
import { MAY_BE_OPEN } from '@/lib/settlement/ledger/open-items';
import { listDueInvoices } from './own-invoice';
import { isSubmitter } from './review-invoice';

export async function listTodos(ctx: Context): Promise<Todo[]> {
  const { actor } = ctx;
  const isPartner = actor.role === 'partner';
  const { id, status, submittedBy, submittedByName } = invoices;
  const [open, overdue] = await Promise.all([
    ctx.db
      .select({ id, status, submittedBy, submittedByName })
      .from(invoices)
      .where(
        isPartner
          ? and(ownRows(actor, invoices.partner), invoices.returnedToPartner)
          : and(ne(invoices.status, 'issued'), not(invoices.returnedToPartner)),
      ),
    ctx.db
      .select({ id: invoices.id })
      .from(invoices)
      .innerJoin(invoiceBalances, eq(invoiceBalances.invoiceId, invoices.id))
      .where(
        and(
          MAY_BE_OPEN,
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
    ...todo(drafts, '?state=draft', 'normal', (count) =>
      isPartner ? `Correct ${count} that came back` : `Submit ${count} for approval`,
    ),
    ...(isPartner ? await listDueInvoices(ctx) : []).slice(-3).map(({ period, kind, total, currency }): Todo => ({
      title: `Send your ${kind === 'credit' ? 'credit note' : 'invoice'} for ${monthName(period)}`,
      detail: `The month’s statement comes to ${money(total, currency)}.`,
      href: base,
      tone: 'normal',
    })),
  ];
}
