import { randomUUID } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { readXlsx } from 'hucre/xlsx';
import { expect, test } from 'vitest';
import { exportTable, type ExportColumn } from './export-table';
import { writeSheet } from './write-sheet';

const columns: ExportColumn<string[]>[] = [
  { header: 'Note', value: (row) => row[0] },
  { header: 'Amount', value: (row) => row[1], numeric: true },
];
const rows = [
  ['=1+1', '-12.340'],
  ['-5', '12345678901234567.89'],
  ['Süd, "quoted"', '=2+2'],
];

async function sheetsOf(body: AsyncIterable<Uint8Array>) {
  return (await readXlsx(await buffer(body), { readStyles: true })).sheets;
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
  const [sheet] = await sheetsOf(exportTable({ name: 't', columns, rows }, 'xlsx').body);
  expect(sheet.rows).toEqual([['Note', 'Amount'], ['=1+1', -12.34], ...rows.slice(1)]);
  expect([...sheet.cells!.values()].filter(({ formula }) => formula)).toEqual([]);
  expect(sheet.cells!.get('1,1')!.style!.numFmt).toBe('0.000');
});

test('each amount shows its own decimals, under bold headings that stay in view', async () => {
  const amounts = ['1200', '12.00', '', '0.500'].map((amount) => ['a', amount]);
  const [sheet] = await sheetsOf(exportTable({ name: 't', columns, rows: amounts }, 'xlsx').body);
  const styles = [0, 1, 2, 3, 4].map((row) => sheet.cells!.get(`${row},1`)?.style);
  expect(styles.map((style) => style?.numFmt)).toEqual([undefined, '0', '0.00', undefined, '0.000']);
  expect(styles.map((style) => style?.font?.bold)).toEqual([true, undefined, undefined, undefined, undefined]);
  expect(sheet.freezePane).toEqual({ rows: 1 });
});

test('XLSX keeps text as it is, but for control characters', async () => {
  const notes = [[' <日本 & 😀> '], ['a\x01\tb\r\nc\x7f']];
  const [sheet] = await sheetsOf(exportTable({ name: 't', columns, rows: notes }, 'xlsx').body);
  expect(sheet.rows.map(([note]) => note)).toEqual(['Note', ' <日本 & 😀> ', 'a\tb\nc']);
});

test('every batch is exported', async () => {
  async function* batches() {
    for (let batch = 0; batch < 5; batch++) yield Array.from({ length: 1000 }, (_, n) => [`r${batch}-${n}`, '1']);
  }
  const [sheet] = await sheetsOf(exportTable({ name: 't', columns, rows: batches() }, 'xlsx').body);
  expect([sheet.rows.length, sheet.rows[5000][0]]).toEqual([5001, 'r4-999']);
});

test('rows that a sheet cannot hold go on the next, under the same headings', async () => {
  async function* numbers() {
    for (const value of [1, 2, 3, 4]) yield [{ value }];
  }
  const sheets = await sheetsOf(writeSheet(['Number'], numbers(), 3));
  expect(sheets.map(({ rows }) => rows.flat())).toEqual([
    ['Number', 1, 2],
    ['Number', 3, 4],
  ]);
  expect(sheets[1].cells!.get('0,0')!.style!.font!.bold).toBe(true);
});

test.each(['csv', 'xlsx'] as const)(
  'a stalled %s download fetches no more, and lets go once given up',
  async (format) => {
    let fetched = 0;
    let isOpen = true;
    async function* endless() {
      try {
        for (; ; fetched++) yield Array.from({ length: 100 }, () => [randomUUID(), '1']);
      } finally {
        isOpen = false;
      }
    }
    const download = exportTable({ name: 't', columns, rows: endless() }, format).body[Symbol.asyncIterator]();
    for (let chunk = 0; chunk < 3; chunk++) await download.next();
    for (let before = -1; before < fetched && fetched < 100; await sleep(100)) before = fetched;
    expect(fetched).toBeLessThan(100);
    await download.return!();
    await expect.poll(() => isOpen).toBe(false);
  },
);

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
