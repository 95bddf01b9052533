import type { ExportColumn } from '@/lib/core/io/export/export-table';
import { currencyPlaces } from '@/lib/core/money/currency';
import { compare, round, type Decimal } from '@/lib/core/money/decimal';

/** For an export: with at least the currency's places, and never fewer than the amount has. */
export function amountColumn<Row extends { currency: string }>(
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
