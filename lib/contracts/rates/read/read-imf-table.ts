import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import { parseTime } from '@/lib/core/io/parse-time';
import type { Reading } from '@/lib/core/io/reading';
import type { Grid, Row } from '@/lib/core/io/table/grid';
import { isRemarkHeading } from '@/lib/core/io/table/layout';
import { tooManyRows } from '@/lib/core/io/table/read-table';
import { cellOf, refuseCell, Spellings } from '@/lib/core/io/table/spellings';
import { nameKey, quote } from '@/lib/core/io/text';
import { compare } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Rate } from '../derive-rate';
import { currencyCode } from './currency-names';

const firstOf = (row: Row): number => row.cells.findIndex(Boolean);
const filledOf = (row: Row): string[] => row.cells.filter(Boolean);

function isHeader(row: Row): boolean {
  const [first, second = ''] = filledOf(row);
  return nameKey(first) === 'currency' && (parseTime(second, 'dmy') ?? parseTime(second, 'mdy')) !== undefined;
}

/** The IMF's form: a row for each currency and a column for each day. */
export function isImfTable(grid: Grid): boolean {
  return grid.head.some(isHeader);
}

/** Only the title above a block says which way round its rates are. */
export async function readImfTable(grid: Grid, reading: Reading): Promise<Rate[]> {
  const rows: Row[] = [];
  const spellings = new Spellings(reading, grid.delimiter);
  for await (const batch of grid.rows(reading)) {
    for (const row of batch) {
      if (rows.push(row) > LIMITS.smallTableRows) throw tooManyRows();
      if (isHeader(row)) row.cells.forEach((cell) => spellings.observeDate(cell));
      else row.cells.forEach((_, column) => spellings.observeNumber(row, column));
    }
  }

  const rates: Rate[] = [];
  let sdrIs: 'base' | 'quote' | undefined;
  let block: { header: Row; days: (Day | undefined)[] } | undefined;
  for (const row of rows) {
    const name = row.cells[firstOf(row)];
    const hasFigures = filledOf(row).some((cell, index) => index > 0 && /^\d[\d.,' ]*$/.test(cell));
    const currency = currencyCode(name);
    const title = /^(sdrspercurrency|currencyunits?persdr|representative(exchange)?rates)/.exec(nameKey(name))?.[1];
    if (title?.startsWith('representative')) {
      throw new Refusal(
        "These are the IMF's representative rates against the US dollar, not SDR rates. " +
          'Fetch "SDRs per Currency unit" or "Currency units per SDR" instead.',
      );
    } else if (title) {
      const namesBoth = /sdrspercurrency/.test(nameKey(name)) && /persdr/.test(nameKey(name));
      sdrIs = namesBoth ? undefined : title.startsWith('sdrs') ? 'quote' : 'base';
      block = undefined;
    } else if (isHeader(row)) {
      const day = (cell: string, column: number): Day | undefined =>
        cell && column > firstOf(row) && !isRemarkHeading(cell)
          ? spellings.day(cellOf(row, column, 'Date'))
          : undefined;
      block = { header: row, days: row.cells.map(day) };
    } else if (currency && filledOf(row).length > 1) {
      if (!block || !sdrIs) {
        throw new Refusal(
          `Line ${row.line}: no title and dates above these rates say whether they are "SDRs per Currency unit" or ` +
            '"Currency units per SDR". Bring the table as the IMF publishes it.',
        );
      }
      for (const [column, text] of row.cells.entries()) {
        if (column <= firstOf(row) || /^(n\/?a|-+)?$/i.test(text) || currency === 'XDR') continue;
        const heading = block.header.cells[column] ?? '';
        if (isRemarkHeading(heading)) continue;
        const cell = cellOf(row, column, heading);
        const [date, rate] = [block.days[column], spellings.decimal(cell)];
        if (!date) throw refuseCell(cell, 'stands under no date');
        if (compare(rate, '0') <= 0) throw refuseCell(cell, 'is no rate: a rate is above zero');
        const [base, quoted] = sdrIs === 'base' ? ['XDR', currency] : [currency, 'XDR'];
        rates.push({ date, base, quote: quoted, rate });
      }
    } else if (hasFigures) reading.notes.add(`Left out ${quote(name)}, which is no currency that we know`, row.line);
  }
  return rates;
}
