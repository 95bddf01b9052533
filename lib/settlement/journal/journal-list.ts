import { sql } from 'drizzle-orm';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { ExportColumn, Table } from '@/lib/core/io/export/export-table';
import { dayRange, optionsOf, views, type FilterValues } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, negate, round, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import { amountColumn } from '@/lib/settlement/payments/amount-column';
import { loadJournal } from './journal';
import { PARTS } from './parts';
import type { Posting, Voucher } from '@/lib/settlement/ledger/voucher';

export interface JournalLine extends Omit<Voucher, 'postings'>, Pick<Posting, 'account' | 'home' | 'taxCode'> {
  accountNumber?: string;
  homeCurrency: string;
  debit?: Decimal;
  credit?: Decimal;
  /** Its voucher's among those read with it, from 1, and its own in the voucher, from 0. */
  number: number;
  place: number;
}

const VOUCHERS = sql`(
  select voucher as key, day, min(partner) as partner, min("handOverId") as hand_over, min(place) as place
  from ${PARTS} part group by voucher, day) voucher`;

export function linesOf(vouchers: Voucher[], homeCurrency: string): JournalLine[] {
  return vouchers.flatMap(({ postings, ...voucher }, index) =>
    postings.map(({ account, amount, home, number: accountNumber, taxCode }, place) => ({
      ...{ ...voucher, account, accountNumber, taxCode, homeCurrency, place, number: index + 1 },
      home: home && round(home, currencyPlaces(homeCurrency)),
      ...[{ credit: negate(amount) }, {}, { debit: amount }][compare(amount, '0') + 1],
    })),
  );
}

function homeColumn(header: string, sign: 1 | -1): ExportColumn<JournalLine> {
  const value = ({ home }: JournalLine): string | undefined =>
    home && compare(home, '0') === sign ? home.replace('-', '') : undefined;
  return { header, value, numeric: true };
}

export const JOURNAL_COLUMNS: ExportColumn<JournalLine>[] = [
  { header: 'Voucher', value: (line) => String(line.number) },
  { header: 'Date', value: (line) => line.date },
  { header: 'Reference', value: (line) => line.reference },
  { header: 'Description', value: (line) => line.description },
  { header: 'Partner', value: (line) => line.partner },
  { header: 'Account', value: (line) => line.account },
  { header: 'Currency', value: (line) => line.currency },
  amountColumn('Debit', (line) => line.debit),
  amountColumn('Credit', (line) => line.credit),
  { header: 'Account number', value: (line) => line.accountNumber },
  { header: 'Tax code', value: (line) => line.taxCode },
  { header: 'Home currency', value: (line) => line.homeCurrency },
  homeColumn('Home debit', 1),
  homeColumn('Home credit', -1),
  { header: 'Hand-over', value: (line) => line.handOverId?.toString() },
];

/** The latest first. It pages and counts by vouchers, and has a row for each of their postings. */
export function journalList(ctx: Context): List<JournalLine> {
  requireRole(ctx.actor, STAFF);
  const day = sql<Day>`voucher.day`;
  // In one piece, and so from one snapshot of the books.
  async function* oldestFirst({ from, to, mark }: FilterValues): AsyncGenerator<JournalLine[]> {
    const { home, vouchers } = await loadJournal(ctx.db, { from, to });
    const isWanted = ({ handOverId }: Voucher): boolean => !mark || (mark === 'new') === (handOverId === undefined);
    yield linesOf([...vouchers.values()].filter(isWanted), home);
  }
  return defineList(ctx.db, {
    from: VOUCHERS,
    select: { key: sql<string>`voucher.key`, partner: sql<string | null>`voucher.partner` },
    async toRows(found) {
      if (found.length === 0) return [];
      const { home, vouchers } = await loadJournal(ctx.db, {
        partners: [...new Set(found.map(({ partner }) => partner))],
      });
      return linesOf(
        found.flatMap(({ key }) => vouchers.get(key) ?? []),
        home,
      );
    },
    id: (line) => `${line.number}.${line.place}`,
    order: [descending(day), descending(sql`voucher.place`), descending(sql`voucher.key`)],
    pageSize: 15,
    filters: {
      ...dayRange(day),
      mark: views(
        { new: sql`voucher.hand_over is null`, handed: sql`voucher.hand_over is not null` },
        { control: { label: 'Hand-over', options: optionsOf({ new: 'Still to hand over', handed: 'Handed over' }) } },
      ),
    },
    columns: {
      date: { header: 'Date', bare: true },
      reference: { header: 'Voucher', bare: true },
      account: { header: 'Account', bare: true },
      debit: { header: 'Debit', type: 'amount' },
      credit: { header: 'Credit', type: 'amount' },
      home: { header: 'In home currency', type: 'amount', hideBelow: 'md' },
    },
    export: (_latestFirst, filters): Table<JournalLine> => ({
      name: 'journal',
      rows: oldestFirst(filters),
      columns: JOURNAL_COLUMNS,
    }),
  });
}
