import { and, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { eachOf } from '@/db/sql-lists';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { ExportColumn, Table } from '@/lib/core/io/export/export-table';
import { dayRange, equalTo, optionsOf, views, type FilterValues } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { numberFilter } from '@/lib/core/lists/filters';
import { descending } from '@/lib/core/lists/order';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, negate, round, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Posting, Voucher } from '@/lib/settlement/ledger/voucher';
import { amountColumn } from '@/lib/settlement/payments/amount-column';
import { loadJournal } from './journal';
import { FIRST_OPEN_DAY, partsOf } from './parts';

export interface JournalLine extends Omit<Voucher, 'postings'>, Pick<Posting, 'account' | 'home' | 'taxCode'> {
  /** Its voucher's name, which changes when that is handed over. */
  voucher: string;
  accountNumber?: string;
  homeCurrency: string;
  debit?: Decimal;
  credit?: Decimal;
  /** Its voucher's among those read with it, from 1, and its own in the voucher, from 0. */
  number: number;
  place: number;
}

const vouchersSince = (since?: Day): SQL => sql`(
  select voucher as key, day, min(partner) as partner, min("handOverId") as hand_over, min(place) as place
  from ${partsOf({ since })} part group by voucher, day) voucher`;

function linesOf(vouchers: [name: string, Voucher][], homeCurrency: string): JournalLine[] {
  return vouchers.flatMap(([name, { postings, ...voucher }], index) =>
    postings.map(({ account, amount, home, number: accountNumber, taxCode }, place) => ({
      ...{ ...voucher, account, accountNumber, taxCode, homeCurrency, place, voucher: name, number: index + 1 },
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

/** The oldest first. In one piece, and so from one snapshot of the books. */
export async function* readJournalLines(
  db: Db,
  { from, to, mark, handOver }: FilterValues,
): AsyncGenerator<JournalLine[]> {
  const where = and(
    mark ? sql`("handOverId" is null) = ${mark === 'new'}` : undefined,
    handOver ? sql`"handOverId" = ${Number(handOver)}` : undefined,
  );
  const { home, vouchers } = await loadJournal(db, { from, to, where });
  yield linesOf([...vouchers], home);
}

/** The latest first. It pages by vouchers, and has a row for each of their postings. */
export function journalList(ctx: Context): List<JournalLine> {
  requireRole(ctx.actor, STAFF);
  const day = sql<Day>`voucher.day`;

  return defineList(ctx.db, {
    from: vouchersSince(),
    large: true,
    // Most pages are of the days since the last hand-over, and those are found without the years before.
    async read({ run, fields, where, orderBy, limit }) {
      const [{ since }] = await ctx.db.execute<{ since: Day | null }>(
        sql`select (${FIRST_OPEN_DAY} + 1)::text as since`,
      );
      const recent = since
        ? await ctx.db
            .select(fields)
            .from(vouchersSince(since))
            .where(where)
            .orderBy(...orderBy)
            .limit(limit)
        : [];
      return recent.length === limit ? recent : run(ctx.db);
    },
    select: { key: sql<string>`voucher.key`, partner: sql<string | null>`voucher.partner` },
    async toRows(found) {
      if (found.length === 0) return [];
      const { home, vouchers } = await loadJournal(ctx.db, {
        partners: [...new Set(found.map(({ partner }) => partner))],
        where: sql`voucher in (select ${eachOf(found.map(({ key }) => key))})`,
      });
      return linesOf(
        found.flatMap(({ key }): [string, Voucher][] => (vouchers.has(key) ? [[key, vouchers.get(key)!]] : [])),
        home,
      );
    },
    id: (line) => `${line.number}.${line.place}`,
    order: [descending(day), descending(sql`voucher.place`), descending(sql`voucher.key`)],
    pageSize: 15,
    filters: {
      ...dayRange(day),
      handOver: equalTo(
        sql`voucher.hand_over`,
        undefined,
        numberFilter().transform((number) => number?.toString()),
      ),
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
      rows: readJournalLines(ctx.db, filters),
      columns: JOURNAL_COLUMNS,
    }),
  });
}
