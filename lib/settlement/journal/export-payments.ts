import type { BankEntry } from '@/db/schema/payments';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound, validate } from '@/lib/core/errors/refusal';
import {
  exportFormatSchema,
  exportTable,
  type ExportColumn,
  type ExportedTable,
} from '@/lib/core/io/export/export-table';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, negate, round, type Decimal } from '@/lib/core/money/decimal';
import { AGE_BANDS, ageing, type AgeingRow } from '@/lib/settlement/payments/ageing';
import { journal } from './journal';
import { entryFilterSchema, listEntries } from '@/lib/settlement/payments/list-entries';
import { statementOfAccount } from './statement-of-account';

type Query = Record<string, string | undefined>;
const BATCH = 5000;

/** With at least the currency's places, and never fewer than the amount has. */
function amountColumn<Row extends { currency: string }>(
  header: string,
  amountOf: (row: Row) => Decimal | undefined,
): ExportColumn<Row> {
  const value = (row: Row): Decimal | undefined => {
    const amount = amountOf(row);
    if (amount === undefined) return undefined;
    const padded = round(amount, currencyPlaces(row.currency));
    return compare(padded, amount) === 0 ? padded : amount;
  };
  return { header, value, numeric: true };
}

function textColumns<Row>(headers: Partial<Record<keyof Row, string>>): ExportColumn<Row>[] {
  return (Object.entries(headers) as [keyof Row, string][]).map(([key, header]) => ({
    header,
    value: (row) => String(row[key] ?? ''),
  }));
}

export async function exportPayments(ctx: Context, table: string, query: Query): Promise<ExportedTable> {
  const format = validate(exportFormatSchema, query.format ?? 'csv');
  const range = { from: query.from || undefined, to: query.to || undefined };

  if (table === 'journal') {
    const rows = (await journal(ctx, range)).flatMap((voucher, index) =>
      voucher.postings.map((posting) => ({ ...voucher, ...posting, number: index + 1 })),
    );
    type Row = (typeof rows)[number];
    const columns = [
      ...textColumns<Row>({ number: 'Voucher', date: 'Date', reference: 'Reference', description: 'Description' }),
      ...textColumns<Row>({ partner: 'Partner', account: 'Account', currency: 'Currency' }),
      amountColumn<Row>('Debit', ({ amount }) => (compare(amount, '0') > 0 ? amount : undefined)),
      amountColumn<Row>('Credit', ({ amount }) => (compare(amount, '0') < 0 ? negate(amount) : undefined)),
    ];
    return exportTable({ name: 'journal', rows, columns }, format);
  }

  if (table === 'ageing') {
    const columns = [
      ...textColumns<AgeingRow>({ partner: 'Partner', side: 'Side', currency: 'Currency' }),
      ...AGE_BANDS.map(({ label }, band) => amountColumn<AgeingRow>(label, ({ bands }) => bands[band])),
      amountColumn<AgeingRow>('Total', ({ total }) => total),
    ];
    return exportTable({ name: 'ageing', rows: await ageing(ctx), columns }, format);
  }

  if (table === 'account') {
    const { accounts } = await statementOfAccount(ctx, query.partner ?? '', range);
    const rows = accounts.flatMap(({ currency, opening, lines }) => [
      {
        date: range.from ?? '',
        reference: '',
        description: 'Opening balance',
        currency,
        amount: '0',
        balance: opening,
      },
      ...lines,
    ]);
    type Row = (typeof rows)[number];
    const columns = [
      ...textColumns<Row>({ date: 'Date', reference: 'Reference', description: 'Description', currency: 'Currency' }),
      amountColumn<Row>('Amount', ({ amount }) => amount),
      amountColumn<Row>('Balance', ({ balance }) => balance),
    ];
    return exportTable({ name: `account-${query.partner}`, rows, columns }, format);
  }

  if (table !== 'entries') throw new NotFound('There is no such table.');
  validate(entryFilterSchema, query);
  async function* rows(): AsyncGenerator<BankEntry[]> {
    for (let page = 1; ; page++) {
      const { entries } = await listEntries(ctx, { ...query, page }, BATCH);
      yield entries;
      if (entries.length < BATCH) return;
    }
  }
  const columns = [
    ...textColumns<BankEntry>({ bookedOn: 'Booked', counterparty: 'Counterparty', reference: 'Reference' }),
    ...textColumns<BankEntry>({ status: 'Status', partner: 'Partner', currency: 'Currency' }),
    amountColumn<BankEntry>('Amount', ({ amount }) => amount),
    amountColumn<BankEntry>('Applied', ({ applied }) => applied),
  ];
  return exportTable({ name: 'bank-entries', rows: rows(), columns }, format);
}
