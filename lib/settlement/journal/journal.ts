import { and, eq, gte, inArray, lte, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries } from '@/db/schema/payments';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { dayRangeFilter } from '@/lib/core/lists/filters';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, allocate, compare, isZero, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import { fromOurSide } from '@/lib/settlement/payments/open-items';

export type Account =
  | 'Bank'
  | 'Bank fees'
  | 'Roaming receivables'
  | 'Roaming payables'
  | 'Unapplied payments'
  | 'Roaming revenue'
  | 'Roaming costs'
  | 'Output tax'
  | 'Input tax';

/** One event in one currency. Its postings add up to zero; a debit is above zero. */
export interface Voucher {
  date: Day;
  reference: string;
  description: string;
  partner: string | null;
  currency: string;
  invoiceId?: number;
  entryId?: number;
  postings: { account: Account; amount: Decimal }[];
}

const CONTROL = { inbound: 'Roaming receivables', outbound: 'Roaming payables' } as const;

/** Both days are included. */
export interface VoucherScope {
  partner?: string;
  from?: Day;
  to?: Day;
}

// Which rows are booked, and on which day.
export const IS_BOOKED_INVOICE = eq(invoices.status, 'issued');
export const INVOICE_DAY = sql<Day>`coalesce(${invoices.issueDate}, ${invoices.createdAt}::date)`;
export const IS_BOOKED_ENTRY = inArray(bankEntries.status, ['matched', 'fee']);

const within = (day: SQLWrapper, { from, to }: VoucherScope): SQL | undefined =>
  and(from ? gte(day, from) : undefined, to ? lte(day, to) : undefined);

/** Parts with the same key are one voucher. */
export const voucherKey = ({ invoiceId, reference, date, currency }: Voucher): string =>
  `${invoiceId ?? reference} ${date} ${currency}`;

async function invoiceVouchers(db: Db, { partner, ...days }: VoucherScope): Promise<Voucher[]> {
  const { id, direction, kind, number, period, currency, subtotal, tax, approvedTotal } = invoices;
  const rows = await db
    .select({
      ...{ id, direction, kind, number, period, currency, subtotal, tax, approvedTotal },
      partner: invoices.partner,
      date: INVOICE_DAY,
    })
    .from(invoices)
    .where(and(IS_BOOKED_INVOICE, within(INVOICE_DAY, days), partner ? eq(invoices.partner, partner) : undefined))
    .orderBy(id);
  return rows.map((row) => {
    const ours = row.direction === 'inbound';
    const approved = row.approvedTotal ?? '0';
    const total = fromOurSide(row.direction, row.kind === 'credit' ? negate(approved) : approved);
    const [net, taxPart] = allocate(negate(total), [row.subtotal, row.tax], currencyPlaces(row.currency));
    return {
      date: row.date,
      reference: row.number ?? '',
      description: `${ours ? 'Our' : 'Their'} ${row.kind === 'credit' ? 'credit note' : 'invoice'} for ${row.period}`,
      partner: row.partner,
      currency: row.currency,
      invoiceId: row.id,
      postings: [
        { account: CONTROL[row.direction], amount: total },
        { account: ours ? 'Roaming revenue' : 'Roaming costs', amount: net },
        { account: ours ? 'Output tax' : 'Input tax', amount: taxPart },
      ],
    };
  });
}

async function entryVouchers(db: Db, { partner, ...days }: VoucherScope): Promise<Voucher[]> {
  const entries = await db
    .select()
    .from(bankEntries)
    .where(and(partner ? eq(bankEntries.partner, partner) : IS_BOOKED_ENTRY, within(bankEntries.bookedOn, days)))
    .orderBy(bankEntries.id);
  return entries.map((entry) => ({
    date: entry.bookedOn,
    reference: `BANK-${entry.id}`,
    description:
      entry.status === 'fee' ? 'Bank fee' : compare(entry.amount, '0') > 0 ? 'Payment received' : 'Payment made',
    partner: entry.partner,
    currency: entry.currency,
    entryId: entry.id,
    postings: [
      { account: 'Bank', amount: entry.amount },
      { account: 'Bank fees', amount: entry.fee },
      {
        account: entry.status === 'fee' ? 'Bank fees' : 'Unapplied payments',
        amount: negate(add(entry.amount, entry.fee)),
      },
    ],
  }));
}

async function allocationVouchers(db: Db, { partner, ...days }: VoucherScope): Promise<Voucher[]> {
  const rows = await db
    .select({
      share: invoiceAllocations,
      partner: invoices.partner,
      direction: invoices.direction,
      currency: invoices.currency,
    })
    .from(invoiceAllocations)
    .innerJoin(invoices, eq(invoices.id, invoiceAllocations.invoiceId))
    .where(and(partner ? eq(invoices.partner, partner) : undefined, within(invoiceAllocations.paidOn, days)))
    .orderBy(invoiceAllocations.id);
  return rows.map(({ share, direction, ...row }) => {
    const amount = fromOurSide(direction, share.amount);
    const later = share.kind === 'fee' ? 'Bank fee written off' : 'Payment applied';
    return {
      ...row,
      date: share.paidOn,
      reference: share.paymentId === null ? `SETOFF-${row.partner}` : `BANK-${share.paymentId}`,
      description: share.paymentId === null ? 'Invoices set off' : later,
      entryId: share.paymentId ?? undefined,
      postings: [
        { account: CONTROL[direction], amount: negate(amount) },
        { account: share.kind === 'fee' ? 'Bank fees' : 'Unapplied payments', amount },
      ],
    };
  });
}

/** Every voucher, by date. A payment and what it paid that day are one voucher. */
export async function loadVouchers(db: Db, scope: VoucherScope): Promise<Voucher[]> {
  // One snapshot, or a match made meanwhile could show without its payment.
  const parts = await db.transaction(
    async (tx) => [
      ...(await invoiceVouchers(tx, scope)),
      ...(await entryVouchers(tx, scope)),
      ...(await allocationVouchers(tx, scope)),
    ],
    { isolationLevel: 'repeatable read' },
  );
  return groupsOf(parts, voucherKey)
    .map((same) => ({
      ...same[0],
      postings: groupsOf(
        same.flatMap(({ postings }) => postings),
        ({ account }) => account,
      )
        .map((postings) => ({ account: postings[0].account, amount: sum(postings.map(({ amount }) => amount)) }))
        .filter(({ amount }) => !isZero(amount))
        .sort((a, b) => compare(b.amount, '0') - compare(a.amount, '0')),
    }))
    .sort((a, b) => a.date.localeCompare(b.date));
}

export async function journal(ctx: Context, range: unknown = {}): Promise<Voucher[]> {
  requireRole(ctx.actor, STAFF);
  return loadVouchers(ctx.db, validate(dayRangeFilter, range));
}
