import { Refusal } from '@/lib/core/errors/refusal';
import type { Reading } from '@/lib/core/io/reading';
import type { Table } from '@/lib/core/io/table/layout';
import { datedRows, otherColumns, valuesIn } from '@/lib/core/io/table/other-columns';
import { askAbout } from '@/lib/core/io/table/preview';
import { nameKey, quote } from '@/lib/core/io/text';
import { compare } from '@/lib/core/money/decimal';
import type { Rate } from '../derive-rate';
import { currencyCode } from './currency-names';

const POWER_OF_TEN = /^1(?:[ ,.']?0){0,6}(?:[.,]0{1,2})?$/;
const SCALE_HEADING = /mult|scale|factor|faktor|unit|einheit|nominal|quantity|^per$|exponent|inver/;
const TENS: Record<string, number> = { units: 0, tens: 1, hundreds: 2, thousands: 3, tenthousands: 4, millions: 6 };

/** SDMX gives the power as a digit or a word. */
export const powerOf = (text: string): number | undefined =>
  /^[0-6]$/.test(text) ? Number(text) : TENS[nameKey(text)];

/** Uses, or asks about, each column that may say how many units a rate is for. */
export async function examineRates(table: Table, reading: Reading): Promise<void> {
  const { columns } = table;
  const rows = await datedRows(table, columns.date!, reading);
  // The ECB's data portal names a currency in a column called UNIT.
  if (columns.per !== undefined && valuesIn(rows, columns.per).every(currencyCode)) delete columns.per;
  const scaled = /\b10{2,}\b/.test(table.header.cells[columns.rate!]);
  if (scaled && columns.per === undefined) {
    const heading = quote(table.header.cells[columns.rate!]);
    throw new Refusal(`The rates in ${heading} are not for one unit. Add a column "Units" that says for how many.`);
  }
  const isSettled = columns.per !== undefined || columns.power !== undefined;
  for (const { column, key, values } of otherColumns(table, rows)) {
    if (values.length === 0 || values.every(currencyCode)) continue;
    const isUnits = values.every((value) => POWER_OF_TEN.test(value)) && values.some((value) => /0/.test(value));
    const isNamed =
      SCALE_HEADING.test(key) && values.some((value) => /^\d+$/.test(value) && value !== '1' && value !== '0');
    if (!isSettled && (isUnits || isNamed)) throw askAbout(table, column, 'may say how many units each rate is for');
  }
}

/** Each is worth less than a tenth of any of the others, and has been for decades. */
const SMALL = ['JPY', 'KRW', 'HUF', 'IDR', 'INR', 'ISK', 'CLP', 'PHP', 'THB', 'CZK'];
const LARGE = ['USD', 'EUR', 'GBP', 'CHF', 'CAD', 'AUD', 'XDR'];

/** True where a table that names one currency in each row gives that currency's price, and not what the base buys. */
export function isUpsideDown(rates: Rate[]): boolean {
  const worth = (codes: string[]): string | undefined =>
    codes.includes(rates[0]?.base) ? '1' : rates.find(({ quote }) => codes.includes(quote))?.rate;
  const [small, large] = [worth(SMALL), worth(LARGE)];
  return small !== undefined && large !== undefined && compare(small, large) < 0;
}
