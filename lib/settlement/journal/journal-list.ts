import { sql } from 'drizzle-orm';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Table } from '@/lib/core/io/export/export-table';
import { dayRange } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { compare, negate, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import { amountColumn } from '@/lib/settlement/payments/amount-column';
import {
  INVOICE_DAY,
  IS_BOOKED_ENTRY,
  IS_BOOKED_INVOICE,
  journal,
  loadVouchers,
  voucherKey,
  type Account,
  type Voucher,
} from './journal';

export interface JournalLine extends Omit<Voucher, 'postings'> {
  account: Account;
  debit?: Decimal;
  credit?: Decimal;
  /** Its voucher's among those read with it, from 1, and its own in the voucher, from 0. */
  number: number;
  place: number;
}

/** Only each voucher's key, day and place in `loadVouchers`: its postings follow from the rules there. */
const VOUCHERS = sql`(
  select name || ' ' || day || ' ' || currency as key, day, min(source * 1e10 + id) as place from (
    select id::text as name, ${INVOICE_DAY} as day, currency, 1 as source, id from invoices where ${IS_BOOKED_INVOICE}
    union all select 'BANK-' || id, booked_on, currency, 2, id from bank_entries where ${IS_BOOKED_ENTRY}
    union all select coalesce('BANK-' || payment_id, 'SETOFF-' || partner), paid_on, currency, 3, share.id
      from invoice_allocations share join invoices on invoices.id = invoice_id
  ) parts group by name, day, currency) voucher`;

function linesOf(vouchers: Voucher[]): JournalLine[] {
  return vouchers.flatMap(({ postings, ...voucher }, index) =>
    postings.map(({ account, amount }, place) => ({
      ...{ ...voucher, account, place, number: index + 1 },
      ...(compare(amount, '0') > 0 ? { debit: amount } : { credit: negate(amount) }),
    })),
  );
}

/** The latest first. It pages and counts by vouchers, and has a row for each of their postings. */
export function journalList(ctx: Context): List<JournalLine> {
  requireRole(ctx.actor, STAFF);
  const day = sql<Day>`voucher.day`;
  // In one piece, and so from one snapshot of the books.
  async function* oldestFirst(range: object): AsyncGenerator<JournalLine[]> {
    yield linesOf(await journal(ctx, range));
  }
  return defineList(ctx.db, {
    from: VOUCHERS,
    select: { key: sql<string>`voucher.key`, day },
    async toRows(found) {
      if (found.length === 0) return [];
      const loaded = await loadVouchers(ctx.db, { from: found.at(-1)?.day, to: found[0].day });
      const byKey = new Map(loaded.map((voucher) => [voucherKey(voucher), voucher]));
      return linesOf(found.flatMap(({ key }) => byKey.get(key) ?? []));
    },
    id: (line) => `${line.number}.${line.place}`,
    order: [descending(day), descending(sql`voucher.place`)],
    pageSize: 15,
    filters: dayRange(day),
    columns: {
      date: { header: 'Date', bare: true },
      reference: { header: 'Reference', bare: true },
      description: { header: 'Description', hideBelow: 'lg' },
      partner: { header: 'Partner', hideBelow: 'md' },
      account: { header: 'Account', bare: true },
      debit: { header: 'Debit', type: 'amount' },
      credit: { header: 'Credit', type: 'amount' },
    },
    export: (_latestFirst, range): Table<JournalLine> => ({
      name: 'journal',
      rows: oldestFirst(range),
      columns: [
        { header: 'Voucher', value: (line) => String(line.number) },
        { header: 'Date', value: (line) => line.date },
        { header: 'Reference', value: (line) => line.reference },
        { header: 'Description', value: (line) => line.description },
        { header: 'Partner', value: (line) => line.partner },
        { header: 'Account', value: (line) => line.account },
        { header: 'Currency', value: (line) => line.currency },
        amountColumn('Debit', (line) => line.debit),
        amountColumn('Credit', (line) => line.credit),
      ],
    }),
  });
}
