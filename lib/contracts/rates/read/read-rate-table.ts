import { Refusal } from '@/lib/core/errors/refusal';
import { Question, type Reading } from '@/lib/core/io/reading';
import type { Grid } from '@/lib/core/io/table/grid';
import { defineLayout, isRemarkHeading, type Field, type Table } from '@/lib/core/io/table/layout';
import { readWholeTable, type Values } from '@/lib/core/io/table/read-table';
import { nameKey } from '@/lib/core/io/text';
import { compare, divide, multiply, type Decimal } from '@/lib/core/money/decimal';
import type { Rate } from '../derive-rate';
import { currencyCode } from './currency-names';
import { examineRates, isUpsideDown, powerOf } from './examine-rates';

const DATE: Field = {
  label: 'Date',
  type: 'day',
  headings: 'date ratedate timeperiod day effectivedate validfrom datum fecha data dato',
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
      headings: 'base basecurrency basecur baseccy from fromcurrency sourcecurrency currencydenom',
    },
    quote: {
      label: 'Quote currency',
      type: 'id',
      headings: `quote quotecurrency quotecur quoteccy countercurrency to tocurrency targetcurrency currencycode code
        isocode charcode kód currency währung devise moneda valuta waluta`,
    },
    rate: {
      label: 'Rate',
      type: 'decimal',
      headings: 'rate exchangerate fxrate obsvalue midrate middlerate mid mittelkurs kurs kurz koers cours taux cambio',
      required: true,
    },
    per: {
      label: 'Units of the base that the rate is for',
      type: 'count',
      headings: 'per units unit quantity nominal amount multiplier einheit menge množství',
    },
    power: { label: 'Those units as a power of ten', type: 'id', headings: 'unitmult unitmultiplier' },
  },
  oneOf: ['quote', 'base'],
});

function positiveRate<Key extends string>(row: Values<Key>, key: Key): Decimal | undefined {
  const rate = row.decimal(key);
  return rate && compare(rate, '0') <= 0 ? row.refuse(key, 'is no rate: a rate is above zero') : rate;
}

type Key = keyof typeof RATE_TABLE.fields;

/** One rate a row. Where the rows name one currency only, the other is the one given. */
export async function readRateTable(table: Table<Key>, reading: Reading): Promise<Rate[]> {
  await examineRates(table, reading);
  const { columns } = table;
  const given = reading.options.currency;
  const isLone = columns.base === undefined || columns.quote === undefined;
  if (isLone && !given) {
    const question = 'These exchange rates name one currency each. Give the one that they are all against.';
    throw new Question(question, { option: 'currency' });
  }
  // A count of units goes with the currency beside it: 100 JPY cost so much.
  if (columns.base === undefined && columns.per !== undefined && !table.chosen?.includes('quote')) {
    columns.base = columns.quote;
    delete columns.quote;
  }
  const rates = await readWholeTable(table, reading, (row): Rate | undefined => {
    const date = row.day('date') ?? row.missing('date');
    const [base, quote] = (['base', 'quote'] as const).map((key) =>
      columns[key] === undefined ? { code: given!, units: 1 } : readCurrency(row, key),
    );
    const rate = positiveRate(row, 'rate');
    if (!rate) return void reading.notes.add('Left out rows with no rate', row.line);
    if (quote.units > 1) row.refuse('quote', 'has a count of units, so it is the base. Choose it as that');
    if (base.code === quote.code)
      return void reading.notes.add('Left out rates of a currency against itself', row.line);
    const per = Math.max(base.units, readUnits(row));
    return {
      date,
      base: base.code,
      quote: quote.code,
      rate: per === 1 ? rate : multiply(rate, divide('1', String(per), 6)),
    };
  });
  if (isLone && rates.length > 0)
    reading.notes.add(`Read as 1 ${rates[0].base} = ${rates[0].rate} ${rates[0].quote}, and so on`);
  return columns.base === undefined ? refuseUpsideDown(rates, given!) : rates;
}

/** Some write the units with it: "100 JPY". */
function readCurrency(row: Values<Key>, key: 'base' | 'quote'): { code: string; units: number } {
  const text = row.text(key) ?? row.missing(key);
  const [, before, name = text, after] = /^(10{0,6})? ?([A-Z]{3}) ?\(?(10{0,6})?\)?$/.exec(text) ?? [];
  const code = currencyCode(name) ?? row.refuse(key, 'is not a currency. Give a code such as USD');
  return { code, units: Number(before ?? after ?? 1) };
}

function readUnits(row: Values<Key>): number {
  const power = row.text('power');
  const per = row.count('per') ?? 10 ** (power ? (powerOf(power) ?? row.refuse('power', 'is no power of ten')) : 0);
  return /^10{0,6}$/.test(String(per)) ? per : row.refuse('per', 'is not 1, 10, 100 or another power of ten');
}

function refuseUpsideDown(rates: Rate[], base: string): Rate[] {
  if (!isUpsideDown(rates)) return rates;
  throw new Refusal(
    `These rates cannot be what one ${base} buys: they look like each currency's price. ` +
      'Bring them with one rate to a row, and the columns date, base, quote and rate.',
  );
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
  return refuseUpsideDown(days.flat(), base);
}
