import { and, desc, eq, sql } from 'drizzle-orm';
import { invoiceBalances, invoices, type Invoice } from '@/db/schema/settlement';
import type { Context } from '@/lib/core/auth/actor';
import { dayOf, type Period } from '@/lib/core/time/calendar';
import { invoiceState, type Balance, type InvoiceState } from './documents/invoice';
import { invoiceForPartner, invoicesVisibleTo } from './partner-view';

export interface ListedInvoice extends Invoice {
  state: InvoiceState;
  balance: Balance | null;
}

export interface InvoiceFilter {
  id?: number;
  creditsInvoiceId?: number;
  period?: Period;
  partner?: string;
  direction?: Invoice['direction'];
}

/** The latest month first, then by partner code. */
export async function listInvoices(ctx: Context, filter: InvoiceFilter = {}): Promise<ListedInvoice[]> {
  const keys = ['id', 'creditsInvoiceId', 'period', 'partner', 'direction'] as const;
  const conditions = keys.map((key) =>
    filter[key] === undefined ? undefined : sql`${invoices[key]} = ${filter[key]}`,
  );
  const { credited, paid, outstanding } = invoiceBalances;
  const rows = await ctx.db
    .select({ stored: invoices, credited, paid, outstanding })
    .from(invoices)
    .leftJoin(invoiceBalances, eq(invoiceBalances.invoiceId, invoices.id))
    .where(and(invoicesVisibleTo(ctx.actor), ...conditions))
    .orderBy(desc(invoices.period), sql`${invoices.partner} collate "C"`, invoices.id);
  const today = dayOf(ctx.now());
  return rows.map(({ stored, ...sums }) => {
    const invoice = ctx.actor.role === 'partner' ? invoiceForPartner(stored) : stored;
    const balance = sums.outstanding === null ? null : (sums as Balance);
    return { ...invoice, balance, state: invoiceState(invoice, balance, today) };
  });
}
