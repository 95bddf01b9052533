import { and, desc, eq, or, sql, type SQL } from 'drizzle-orm';
import { invoiceBalances, invoices, type Invoice } from '@/db/schema/settlement';
import { ownRows, type Actor, type Context } from '@/lib/auth/actor';
import { dayOf, type Period } from '@/lib/time/calendar';
import { invoiceState, type Balance, type InvoiceState } from './invoice';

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

/** A partner sees what we have issued and what it has sent, but not our drafts. */
function visibleTo(actor: Actor): SQL | undefined {
  if (actor.role !== 'partner') return undefined;
  return and(ownRows(actor, invoices.partner), or(eq(invoices.status, 'issued'), eq(invoices.direction, 'outbound')));
}

/** Nor who approved them, or our remarks on its own. */
function withoutInternals(invoice: Invoice): Invoice {
  const people = { submittedBy: null, submittedByName: null, approvedBy: null, approvedByName: null };
  const status = invoice.status === 'draft' ? 'submitted' : invoice.status;
  return {
    ...invoice,
    ...people,
    status,
    returnedComment: null,
    note: invoice.direction === 'inbound' ? invoice.note : '',
  };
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
    .where(and(visibleTo(ctx.actor), ...conditions))
    .orderBy(desc(invoices.period), sql`${invoices.partner} collate "C"`, invoices.id);
  const today = dayOf(ctx.now());
  return rows.map(({ stored, ...sums }) => {
    const invoice = ctx.actor.role === 'partner' ? withoutInternals(stored) : stored;
    const balance = sums.outstanding === null ? null : (sums as Balance);
    return { ...invoice, balance, state: invoiceState(invoice, balance, today) };
  });
}
