import { Question, type Reading } from '@/lib/core/io/reading';
import type { Grid } from '@/lib/core/io/table/grid';
import { defineLayout, isRemarkHeading, type Field, type Table } from '@/lib/core/io/table/layout';
import { readWholeTable, type Values } from '@/lib/core/io/table/read-table';
import { nameKey } from '@/lib/core/io/text';
import { compare, divide, multiply, type Decimal } from '@/lib/core/money/decimal';
import type { Rate } from '../derive-rate';
import { currencyCode } from './currency-names';

const DATE: Field = {
  label: 'Date',
  type: 'day',
  headings: 'date ratedate timeperiod day effectivedate validfrom datum',
  required: true,
};

export const RATE_TABLE = defineLayout({
  kind: 'rates',
  label: 'Exchange rates',
  fields: {
    date: DATE,
    base: {
      label: 'Base currency',
      type: 'id',
      headings: 'base basecurrency from fromcurrency currencydenom',
      required: true,
    },
    quote: {
      label: 'Quote currency',
      type: 'id',
      headings: 'quote quotecurrency to tocurrency currency',
      required: true,
    },
    rate: { label: 'Rate', type: 'decimal', headings: 'rate exchangerate fxrate obsvalue kurs', required: true },
    per: {
      label: 'Units of the base that the rate is for',
      type: 'count',
      headings: 'per units unit quantity nominal',
    },
  },
});

function positiveRate<Key extends string>(row: Values<Key>, key: Key): Decimal | undefined {
  const rate = row.decimal(key);
  return rate && compare(rate, '0') <= 0 ? row.refuse(key, 'is no rate: a rate is above zero') : rate;
}

/** One rate a row. */
export function readRateTable(table: Table<keyof typeof RATE_TABLE.fields>, reading: Reading): Promise<Rate[]> {
  // The ECB's data portal names the quote currency in a column called UNIT.
  const isPortal = table.header.cells.some((heading) => nameKey(heading) === 'obsvalue');
  return readWholeTable(table, reading, (row): Rate | undefined => {
    const currency = (key: 'base' | 'quote'): string =>
      currencyCode(row.text(key) ?? row.missing(key)) ?? row.refuse(key, 'is not a currency. Give a code such as USD');
    const pair = { date: row.day('date') ?? row.missing('date'), base: currency('base'), quote: currency('quote') };
    const rate = positiveRate(row, 'rate');
    if (!rate) return void reading.notes.add('Left out rows with no rate', row.line);
    const per = isPortal ? 1 : (row.count('per') ?? 1);
    if (!/^10{0,6}$/.test(String(per))) row.refuse('per', 'is not 1, 10, 100 or another power of ten');
    if (pair.base !== pair.quote)
      return { ...pair, rate: per === 1 ? rate : multiply(rate, divide('1', String(per), 6)) };
    return void reading.notes.add('Left out rates of a currency against itself', row.line);
  });
}

/** The ECB's form: a date, then a column for each currency. */
export function findWideRates(grid: Grid): Table | undefined {
  for (const header of grid.head) {
    const cells = header.cells.flatMap((heading, column) =>
      heading && !isRemarkHeading(heading) ? { heading, column } : [],
    );
    const date = cells.find(({ heading }) => DATE.headings.split(' ').includes(nameKey(heading)));
    if (!date) continue;
    const currencies = cells.filter((cell) => cell !== date);
    const codes = currencies.map(({ heading }) => heading.toUpperCase().replace(/^SDR$/, 'XDR'));
    const known = Intl.supportedValuesOf('currency');
    if (!codes.every((code) => /^[A-Z]{3}$/.test(code)) || !codes.some((code) => known.includes(code))) continue;
    const fields = Object.fromEntries(
      codes.map((code): [string, Field] => [code, { label: code, type: 'decimal', headings: '' }]),
    );
    const columns = Object.fromEntries(currencies.map(({ column }, index) => [codes[index], column]));
    const layout = { ...RATE_TABLE, fields: { date: DATE, ...fields } };
    return { grid, header, layout, columns: { date: date.column, ...columns } };
  }
  return undefined;
}

export async function readWideRates(table: Table, reading: Reading): Promise<Rate[]> {
  const quotes = Object.keys(table.columns).filter((key) => key !== 'date');
  const base = reading.options.currency ?? 'EUR';
  if (!reading.options.currency) {
    if (quotes.includes('EUR')) {
      throw new Question(
        'The table has a column for each currency, but does not name the base. Give the base currency.',
        {
          option: 'currency',
        },
      );
    }
    reading.notes.add("Read as the European Central Bank's table, whose base is EUR");
  }
  const days = await readWholeTable(table, reading, (row) => {
    const date = row.day('date') ?? row.missing('date');
    return quotes.flatMap((quote): Rate[] => {
      const rate = positiveRate(row, quote);
      return rate && quote !== base ? [{ date, base, quote, rate }] : [];
    });
  });
  return days.flat();
}
