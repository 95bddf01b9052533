import { z } from 'zod';
import { isDecimal } from '@/lib/core/money/decimal';
import { slicesOf } from './export-slices';
import type { SheetCell } from './write-sheet';

// The writers are loaded on demand: every command loads some list, and few export one.

export const exportFormatSchema = z.enum(['csv', 'xlsx'], 'Choose csv or xlsx');
export type ExportFormat = z.infer<typeof exportFormatSchema>;

type Cell = string | number | bigint | boolean | Date | null | undefined;

export interface ExportColumn<Row> {
  header: string;
  value: (row: Row) => Cell;
  /** Its strings are decimals, which a spreadsheet may add up. Every other string stays text. */
  numeric?: boolean;
}

export interface Table<Row> {
  /** The file's name, without an extension. */
  name: string;
  columns: ExportColumn<Row>[];
  /** Every row, or batches of them for a table of any size. */
  rows: Row[] | AsyncIterable<Row[]>;
}

export interface ExportedTable {
  fileName: string;
  contentType: string;
  body: AsyncIterable<Uint8Array>;
}

const SPREADSHEET_DIGITS = 15;
export const XLSX_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

export function exportTable<Row>(table: Table<Row>, format: ExportFormat): ExportedTable {
  const fileName = `${table.name}.${format}`;
  return format === 'csv'
    ? { fileName, contentType: 'text/csv; charset=utf-8', body: csvOf(table) }
    : { fileName, contentType: XLSX_TYPE, body: xlsxOf(table) };
}

function textOf(cell: Cell): string {
  if (cell instanceof Date) return cell.toISOString().replace('.000Z', 'Z');
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return String(cell ?? '');
}

function isNumber(cell: Cell, numeric: boolean | undefined): boolean {
  return (numeric === true || typeof cell === 'number' || typeof cell === 'bigint') && isDecimal(textOf(cell));
}

/** CSV has no types, so an apostrophe is what keeps a spreadsheet from running the text. */
function defuse(text: string): string {
  return /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/.test(text) ? `'${text}` : text;
}

async function* csvOf<Row>(table: Table<Row>): AsyncGenerator<Uint8Array> {
  const { stringify } = await import('csv-stringify/sync');
  // A semicolon or a tab is the separator in some locales, where it would start a new cell.
  const options = { record_delimiter: 'windows', quoted_match: /[;\t\r\n]/ } as const;
  yield Buffer.from(stringify([table.columns.map(({ header }) => defuse(header))], { ...options, bom: true }));
  for await (const rows of slicesOf(table.rows)) {
    const lines = rows.map((row) =>
      table.columns.map(({ value, numeric }) => {
        const cell = value(row);
        return isNumber(cell, numeric) ? textOf(cell) : defuse(textOf(cell));
      }),
    );
    yield Buffer.from(stringify(lines, options));
  }
}

async function* xlsxOf<Row>({ columns, rows }: Table<Row>): AsyncGenerator<Uint8Array> {
  const { writeSheet } = await import('./write-sheet');
  async function* cells(): AsyncGenerator<SheetCell[]> {
    for await (const slice of slicesOf(rows)) {
      for (const row of slice) yield columns.map(({ value, numeric }) => sheetCellOf(value(row), numeric));
    }
  }
  const headers = columns.map(({ header }) => header);
  yield* writeSheet(headers, cells());
}

function sheetCellOf(cell: Cell, numeric: boolean | undefined): SheetCell {
  const text = textOf(cell);
  // A spreadsheet's number holds 15 digits exactly; a longer figure stays text rather than lose one.
  if (!isNumber(cell, numeric) || text.replace(/\D/g, '').length > SPREADSHEET_DIGITS) return { value: text || null };
  const places = text.split('.')[1]?.length ?? 0;
  return { value: Number(text), style: { numFmt: places > 0 ? `0.${'0'.repeat(places)}` : '0' } };
}
