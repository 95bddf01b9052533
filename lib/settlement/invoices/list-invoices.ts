import { and, count, desc, eq, sql, type SQL } from 'drizzle-orm';
import { listDistinct } from '@/db/distinct-values';
import { writeOffs } from '@/db/schema/ledger';
import { operators } from '@/db/schema/partners';
import { invoiceBalances, invoices, type Invoice } from '@/db/schema/settlement';
import type { Actor, Context } from '@/lib/core/auth/actor';
import { equalTo, joined, optionsOf, search, views } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { Address } from '@/lib/core/lists/definition';
import { periodFilter } from '@/lib/core/lists/filters';
import { alphabetical, descending } from '@/lib/core/lists/order';
import { negate, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Period } from '@/lib/core/time/calendar';
import { MAY_BE_OPEN } from '@/lib/settlement/ledger/open-items';
import { INVOICE_STATES, invoiceTitle, type Balance, type InvoiceState } from './documents/invoice';
import { invoiceForPartner, invoicesVisibleTo } from './partner-view';

export interface ListedInvoice extends Invoice {
  state: InvoiceState;
  balance: Balance | null;
  /** What a partner still bills on it, and we do not accept. */
  unapproved: Decimal;
}

export interface InvoiceFilter {
  id?: number;
  creditsInvoiceId?: number;
  period?: Period;
  partner?: string;
  direction?: Invoice['direction'];
  status?: Invoice['status'];
}

const { credited, paid, outstanding } = invoiceBalances;
const unapproved = sql<Decimal>`coalesce(${invoiceBalances.unapproved}, 0)`;
const WRITTEN_OFF = sql`exists (select from ${writeOffs} w where w.invoice_id = ${invoices.id} and w.status = 'approved')`;
const HAS_BALANCE = eq(invoiceBalances.invoiceId, invoices.id);
const BY_PARTNER = sql`${invoices.partner} collate "C"`;
const PARTNER_NAME = sql`(select name from ${operators} where wri_code = ${invoices.partner})`;

/** An issued invoice never changes, so whether it is paid is worked out and not stored. */
function stateFor({ actor, now }: Context): SQL<InvoiceState> {
  return sql`case
    when ${invoices.returnedToPartner} then 'draft'
    when ${invoices.status} <> 'issued' then ${actor.role === 'partner' ? sql`'submitted'` : invoices.status}
    when ${outstanding} is null then 'issued'
    when ${invoices.kind} = 'credit' then case when ${outstanding} = 0 then 'paid' else 'issued' end
    when ${outstanding} <= 0 then case
      when ${unapproved} > 0 then case when ${paid} = 0 then 'issued' else 'part-paid' end
      when ${WRITTEN_OFF} then 'written-off'
      when ${paid} = 0 and (${credited} <> 0 or ${invoiceBalances.owed} <> ${invoices.approvedTotal} or ${invoices.approvedTotal} <> ${invoices.total}) then 'credited'
      else 'paid' end
    when ${invoices.dueDate} < ${dayOf(now())} then 'overdue'
    when ${paid} = 0 then 'issued'
    else 'part-paid' end`;
}

const UNISSUED = sql`${invoices.status} <> 'issued'`;

/** What a state implies, and is quick to look up. */
const NARROWED: Partial<Record<InvoiceState, SQL>> = {
  draft: UNISSUED,
  submitted: UNISSUED,
  overdue: MAY_BE_OPEN,
  'part-paid': MAY_BE_OPEN,
};

type Found = { stored: Invoice; state: InvoiceState; unapproved: Decimal } & Record<keyof Balance, Decimal | null>;

function asSeenBy(actor: Actor, { stored, state, unapproved, ...sums }: Found): ListedInvoice {
  const invoice = actor.role === 'partner' ? invoiceForPartner(stored) : stored;
  return { ...invoice, state, unapproved, balance: sums.outstanding === null ? null : (sums as Balance) };
}

/** The latest month first, then by partner code. */
export async function listInvoices(ctx: Context, filter: InvoiceFilter = {}): Promise<ListedInvoice[]> {
  const keys = ['id', 'creditsInvoiceId', 'period', 'partner', 'direction', 'status'] as const;
  const conditions = keys.map((key) =>
    filter[key] === undefined ? undefined : sql`${invoices[key]} = ${filter[key]}`,
  );
  const rows = await ctx.db
    .select({ stored: invoices, state: stateFor(ctx), credited, paid, outstanding, unapproved })
    .from(invoices)
    .leftJoin(invoiceBalances, HAS_BALANCE)
    .where(and(invoicesVisibleTo(ctx.actor), ...conditions))
    .orderBy(desc(invoices.period), BY_PARTNER, invoices.id);
  return rows.map((row) => asSeenBy(ctx.actor, row));
}

const sentBy = (actor: Actor): Invoice['direction'] => (actor.role === 'partner' ? 'outbound' : 'inbound');
export const isSentBy = (actor: Actor, invoice: Invoice): boolean => invoice.direction === sentBy(actor);

/** A credit note counts against what is owed. */
const signed = (invoice: Invoice, amount: Decimal): Decimal => (invoice.kind === 'credit' ? negate(amount) : amount);

export function invoiceList(ctx: Context): List<ListedInvoice> {
  const { actor } = ctx;
  const isPartner = actor.role === 'partner';
  const { id, number, partner, period, direction, dueDate } = invoices;
  const state = stateFor(ctx);
  const order = [descending(period), BY_PARTNER, id];
  return defineList(ctx.db, {
    from: invoices,
    join: (query) => query.leftJoin(invoiceBalances, HAS_BALANCE),
    select: { stored: invoices, state, credited, paid, outstanding, unapproved },
    toRows: (found) => found.map((row) => asSeenBy(actor, row)),
    where: invoicesVisibleTo(actor),
    order,
    key: id,
    defaultSort: '-period',
    // Balances are worked out for the rows of the page alone, unless a filter needs them.
    read: (query) => (query.filters.state ? query.run(ctx.db) : query.runAmong(ctx.db, id)),
    count: (where, { state }) => (state ? undefined : ctx.db.$count(invoices, where)),
    filters: {
      q: search(isPartner ? 'Search by number' : 'Search number or partner', joined(number, partner, PARTNER_NAME)),
      side: views(
        { sent: eq(direction, sentBy(actor)), received: sql`${direction} <> ${sentBy(actor)}` },
        { control: { label: 'Side', options: optionsOf({ sent: 'Sent', received: 'Received' }) } },
      ),
      state: views(
        {
          unpaid: sql`${MAY_BE_OPEN} and ${state} in ('issued', 'part-paid', 'overdue') and ${outstanding} <> 0`,
          ...Object.fromEntries(INVOICE_STATES.map((each) => [each, and(NARROWED[each], eq(state, each))])),
        },
        { control: { label: 'Status' } },
      ),
      period: equalTo(period, { label: 'Month' }, periodFilter),
      partner: equalTo(partner, { label: 'Partner' }),
    },
    selectable: (invoice) => invoice.state === 'draft',
    columns: {
      number: { header: 'Document', value: invoiceTitle, sort: alphabetical(number) },
      partner: isPartner
        ? { header: 'Side', value: (row) => (isSentBy(actor, row) ? 'Sent' : 'Received'), bare: true }
        : { header: 'Partner', sort: alphabetical(PARTNER_NAME), bare: true },
      period: { header: 'Month', type: 'month', sort: period, bare: true },
      state: { header: 'Status' },
      due: {
        header: 'Due',
        type: 'day',
        value: (row) => (row.kind === 'invoice' ? row.dueDate : null),
        sort: dueDate,
        hideBelow: 'md',
      },
      total: { header: 'Total', type: 'amount', value: (row) => signed(row, row.total) },
      outstanding: { header: 'Outstanding', type: 'amount', value: (row) => row.balance?.outstanding, hideBelow: 'md' },
    },
    export: {
      name: 'invoices',
      order,
      columns: [
        { header: 'Number', value: (row) => row.number },
        { header: 'Kind', value: (row) => (row.kind === 'credit' ? 'credit note' : 'invoice') },
        { header: 'Side', value: (row) => (isSentBy(actor, row) ? 'sent' : 'received') },
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Period', value: (row) => row.period },
        'state',
        { header: 'Issued', value: (row) => row.issueDate },
        { header: 'Due', value: (row) => row.dueDate },
        { header: 'Currency', value: (row) => row.currency },
        { header: 'Subtotal', value: (row) => signed(row, row.subtotal), numeric: true },
        { header: 'Tax', value: (row) => signed(row, row.tax), numeric: true },
        'total',
        'outstanding',
      ],
    },
  });
}

export interface InvoiceSum {
  currency: string;
  count: number;
  outstanding: Decimal;
}

/** Of those that the address matches, by currency. */
export function sumInvoices(ctx: Context, address: Address): Promise<InvoiceSum[]> {
  const { currency } = invoices;
  return ctx.db
    .select({ currency, count: count(), outstanding: sql<Decimal>`coalesce(sum(${outstanding}), 0)` })
    .from(invoices)
    .leftJoin(invoiceBalances, HAS_BALANCE)
    .where(invoiceList(ctx).matching(address))
    .groupBy(currency)
    .orderBy(currency);
}

/** The latest first. */
export async function listInvoicedMonths(ctx: Context): Promise<Period[]> {
  const { period } = invoices;
  if (ctx.actor.role !== 'partner') return (await listDistinct(ctx.db, invoices, period)).reverse();
  const rows = await ctx.db
    .selectDistinct({ period })
    .from(invoices)
    .where(invoicesVisibleTo(ctx.actor))
    .orderBy(desc(period));
  return rows.map((row) => row.period);
}
