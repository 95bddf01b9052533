import { and, eq, inArray } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { bankEntries } from '@/db/schema/payments';
import { invoiceAllocations, invoices } from '@/db/schema/settlement';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { dayRangeFilter } from '@/lib/core/lists/filters';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, allocate, compare, isZero, negate, sum, type Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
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

async function invoiceVouchers(db: Db, partner?: string): Promise<Voucher[]> {
  const { id, direction, kind, number, period, currency, subtotal, tax, approvedTotal, issueDate, createdAt } =
    invoices;
  const rows = await db
    .select({
      ...{ id, direction, kind, number, period, currency, subtotal, tax, approvedTotal, issueDate, createdAt },
      partner: invoices.partner,
    })
    .from(invoices)
    .where(and(eq(invoices.status, 'issued'), partner ? eq(invoices.partner, partner) : undefined))
    .orderBy(id);
  return rows.map((row) => {
    const ours = row.direction === 'inbound';
    const approved = row.approvedTotal ?? '0';
    const total = fromOurSide(row.direction, row.kind === 'credit' ? negate(approved) : approved);
    const [net, taxPart] = allocate(negate(total), [row.subtotal, row.tax], currencyPlaces(row.currency));
    return {
      date: row.issueDate ?? dayOf(row.createdAt),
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

async function entryVouchers(db: Db, partner?: string): Promise<Voucher[]> {
  const entries = await db
    .select()
    .from(bankEntries)
    .where(partner ? eq(bankEntries.partner, partner) : inArray(bankEntries.status, ['matched', 'fee']))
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

async function allocationVouchers(db: Db, partner?: string): Promise<Voucher[]> {
  const rows = await db
    .select({
      share: invoiceAllocations,
      partner: invoices.partner,
      direction: invoices.direction,
      currency: invoices.currency,
    })
    .from(invoiceAllocations)
    .innerJoin(invoices, eq(invoices.id, invoiceAllocations.invoiceId))
    .where(partner ? eq(invoices.partner, partner) : undefined)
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
export async function loadVouchers(db: Db, partner?: string): Promise<Voucher[]> {
  // One snapshot, or a match made meanwhile could show without its payment.
  const parts = await db.transaction(
    async (tx) => [
      ...(await invoiceVouchers(tx, partner)),
      ...(await entryVouchers(tx, partner)),
      ...(await allocationVouchers(tx, partner)),
    ],
    { isolationLevel: 'repeatable read' },
  );
  return groupsOf(parts, (part) => `${part.invoiceId ?? part.reference} ${part.date} ${part.currency}`)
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
  const { from, to } = validate(dayRangeFilter, range);
  return (await loadVouchers(ctx.db)).filter(({ date }) => (!from || date >= from) && (!to || date <= to));
}
