import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import ExcelJS from 'exceljs';
import { z } from 'zod';
import { isDecimal } from '@/lib/core/money/decimal';
import { slicesOf } from './export-slices';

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

const SHEET_ROWS = 1_048_575;
const SPREADSHEET_DIGITS = 15;
const XLSX_TYPE = 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet';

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

async function* xlsxOf<Row>(table: Table<Row>): AsyncGenerator<Uint8Array> {
  const output = new PassThrough({ highWaterMark: 1 << 20 });
  const abandoned = new AbortController();
  writeWorkbook(table, output, abandoned.signal).catch((error: Error) => output.destroy(error));
  try {
    yield* output;
  } finally {
    abandoned.abort();
  }
}

async function writeWorkbook<Row>(table: Table<Row>, output: PassThrough, signal: AbortSignal): Promise<void> {
  const workbook = new ExcelJS.stream.xlsx.WorkbookWriter({ stream: output, useStyles: true });
  let sheets = 0;
  const addSheet = (): ExcelJS.Worksheet => {
    const added = workbook.addWorksheet(`Sheet ${++sheets}`, { views: [{ state: 'frozen', ySplit: 1 }] });
    added.columns = table.columns.map(({ header }) => ({ header, width: Math.max(header.length + 2, 20) }));
    added.getRow(1).font = { bold: true };
    return added;
  };
  let sheet = addSheet();
  let written = 0;
  for await (const rows of slicesOf(table.rows)) {
    for (const row of rows) {
      if (written === sheets * SHEET_ROWS) {
        sheet.commit();
        sheet = addSheet();
      }
      writeRow(sheet.addRow([]), table.columns, row);
      written++;
      // The writer knows no back pressure. It compresses between slices, and here we wait for a slow reader.
      if (output.writableNeedDrain) await once(output, 'drain', { signal });
    }
    signal.throwIfAborted();
  }
  sheet.commit();
  await workbook.commit();
}

function writeRow<Row>(target: ExcelJS.Row, columns: ExportColumn<Row>[], row: Row): void {
  columns.forEach(({ value, numeric }, index) => {
    const content = value(row);
    const text = textOf(content);
    if (text === '') return;
    const cell = target.getCell(index + 1);
    // A spreadsheet's number holds 15 digits exactly; a longer figure stays text rather than lose one.
    if (isNumber(content, numeric) && text.replace(/\D/g, '').length <= SPREADSHEET_DIGITS) {
      const places = text.split('.')[1]?.length ?? 0;
      cell.value = Number(text);
      cell.numFmt = places > 0 ? `0.${'0'.repeat(places)}` : '0';
    } else {
      cell.value = text;
    }
  });
  target.commit();
}
