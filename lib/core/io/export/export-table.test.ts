import { buffer } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import ExcelJS from 'exceljs';
import { expect, test } from 'vitest';
import { exportTable, type ExportColumn } from './export-table';

const columns: ExportColumn<string[]>[] = [
  { header: 'Note', value: (row) => row[0] },
  { header: 'Amount', value: (row) => row[1], numeric: true },
];
const rows = [
  ['=1+1', '-12.340'],
  ['-5', '12345678901234567.89'],
  ['Süd, "quoted"', '=2+2'],
];

async function sheetOf(body: AsyncIterable<Uint8Array>) {
  const workbook = await new ExcelJS.Workbook().xlsx.load((await buffer(body)) as never);
  return workbook.worksheets[0];
}

test('CSV keeps amounts exact and text that starts like a formula as text', async () => {
  const csv = await buffer(exportTable({ name: 't', columns, rows }, 'csv').body);
  expect(parse(csv, { bom: true })).toEqual([
    ['Note', 'Amount'],
    ["'=1+1", '-12.340'],
    ["'-5", '12345678901234567.89'],
    ['Süd, "quoted"', "'=2+2"],
  ]);
});

test('XLSX holds no formula, and no number that lost a digit', async () => {
  const sheet = await sheetOf(exportTable({ name: 't', columns, rows }, 'xlsx').body);
  const values = ['A2', 'B2', 'A3', 'B3', 'B4'].map((cell) => sheet.getCell(cell).value);
  expect(values).toEqual(['=1+1', -12.34, '-5', '12345678901234567.89', '=2+2']);
  expect(sheet.getCell('B2').numFmt).toBe('0.000');
});

test('every batch is exported', async () => {
  async function* batches() {
    for (let batch = 0; batch < 5; batch++) yield Array.from({ length: 1000 }, (_, n) => [`r${batch}-${n}`, '1']);
  }
  const sheet = await sheetOf(exportTable({ name: 't', columns, rows: batches() }, 'xlsx').body);
  expect([sheet.rowCount, sheet.getCell('A5001').value]).toEqual([5001, 'r4-999']);
});

test.each(['csv', 'xlsx'] as const)(
  'a failing source breaks the %s download instead of shortening it',
  async (format) => {
    async function* batches() {
      yield rows;
      throw new Error('connection lost');
    }
    await expect(buffer(exportTable({ name: 't', columns, rows: batches() }, format).body)).rejects.toThrow(
      'connection lost',
    );
  },
);
