import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { facts, inspect, sample, workbook } from './testing/files';

type Form = (text: string) => string | Uint8Array | Promise<Uint8Array>;

const TEXT_FORMS: Record<string, Form> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => iconv.encode(text, 'utf-16le', { addBOM: true }),
  'UTF-16BE': (text) => iconv.encode(text, 'utf-16be', { addBOM: true }),
  'UTF-16 with no mark': (text) => iconv.encode(text, 'utf-16le'),
  'Windows-1252': (text) => iconv.encode(text, 'windows-1252'),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'no last line end': (text) => text.trimEnd(),
  'empty lines around it': (text) => `\n\n${text}\n\n`,
  gzip: (text) => gzipSync(text),
  zip: (text) => zipSync({ 'folder/file': Buffer.from(text), '__MACOSX/._file': Buffer.from('x') }),
  'gzip in zip': (text) => zipSync({ 'file.gz': gzipSync(text) }),
};

describe.each(readdirSync('public/samples'))('%s', (name) => {
  test.each(Object.keys(TEXT_FORMS))('reads the same with %s', async (form) => {
    expect(await facts(await TEXT_FORMS[form](sample(name)))).toEqual(await facts(sample(name)));
  });
});

const rowsOf = (text: string) =>
  text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
const table = (change: (cell: string, row: number) => string, delimiter: string) => (text: string) =>
  rowsOf(text)
    .map((cells, row) => cells.map((cell) => change(cell, row)).join(delimiter))
    .join('\n');
const dates = (spelling: string) =>
  table((cell) => cell.replace(/^(\d{4})-(\d\d)-(\d\d)T?/, `${spelling}${cell.includes('T') ? ' ' : ''}`), ';');
const isFigure = (cell: string) => /^-?[1-9]\d{0,10}(\.\d+)?$/.test(cell);
const grouped = (separator: string, mark: string) => (cell: string) => {
  const [whole, fraction] = cell.split('.');
  return isFigure(cell) ? whole.replace(/\B(?=(\d{3})+$)/g, separator) + (fraction ? mark + fraction : '') : cell;
};
const asCell = (cell: string) => {
  if (/^\d{4}-\d\d-\d\d/.test(cell)) return new Date(`${cell.slice(0, 10)}T${cell.slice(11, 19) || '00:00:00'}Z`);
  return isFigure(cell) ? Number(cell) : cell || null;
};

const TABLE_FORMS: Record<string, Form> = {
  semicolons: table((cell) => cell, ';'),
  tabs: table((cell) => cell, '\t'),
  'quotes and spaces': table((cell) => `"${cell}"`, ', '),
  'a separator line': (text) => `sep=;\n${table((cell) => cell, ';')(text)}`,
  'decimal commas': table(grouped('', ','), ';'),
  'decimal commas in quotes': table((cell) => `"${grouped('', ',')(cell)}"`, ','),
  'thousands points': table(grouped('.', ','), ';'),
  'thousands commas': table((cell) => `"${grouped(',', '.')(cell)}"`, ','),
  'thousands spaces': table(grouped('\u202f', ','), ';'),
  'thousands apostrophes': table(grouped("'", '.'), ';'),
  'upper-case headings': table((cell, row) => (row === 0 ? ` ${cell.toUpperCase().replaceAll(' ', '_')} ` : cell), ','),
  'a title, empty rows and totals': (text) =>
    `Export of March, 2026\n,,\n\n${text.replace('\n', '\n\n,,,\n')}Total,,\n`,
  'a column of remarks': (text) =>
    rowsOf(text)
      .map((cells, row) => [...cells, row === 0 ? 'Remarks' : 'checked'].join())
      .join('\n'),
  'reversed columns': (text) =>
    rowsOf(text)
      .map((cells) => cells.reverse().join())
      .join('\n'),
  'dates with dots': dates('$3.$2.$1'),
  'dates with the day first': dates('$3/$2/$1'),
  'dates with the month first': dates('$2/$3/$1'),
  'dates with slashes': dates('$1/$2/$3'),
  'XLSX with text cells': (text) => workbook({ Sheet: rowsOf(text) }),
  'XLSX with number and date cells': (text) =>
    workbook({ Sheet: [['Title'], [], ...rowsOf(text).map((row) => row.map(asCell))] }),
  'XLSX with dates from 1904': (text) => workbook({ Sheet: rowsOf(text).map((row) => row.map(asCell)) }, true),
  'XLSX after a cover sheet': (text) => workbook({ Cover: [['Read me']], Data: rowsOf(text) }),
};

describe.each(readdirSync('public/samples').filter((name) => name.endsWith('.csv')))('%s', (name) => {
  test.each(Object.keys(TABLE_FORMS))('reads the same with %s', async (form) => {
    expect(await facts(await TABLE_FORMS[form](sample(name)))).toEqual(await facts(sample(name)));
  });

  test('names each row that it leaves out', async () => {
    const lines = sample(name).trimEnd().split('\n').length;
    const { notes } = await inspect(`My export\n${sample(name)}Total,,\n`);
    expect(notes).toContain('Ignored text above the headings (line 1).');
    expect(notes).toContain(`Left out a totals row (line ${lines + 2}).`);
  });
});

test('an X3 gives the same sessions as XML and as a table', async () => {
  const { sessions } = await inspect(sample('x3.xml'));
  expect(sessions[0]).toMatchObject({
    multiSessionId: 'IN-0002',
    username: 'zoë@beta.example',
    endTime: '2026-03-14T15:20:00Z',
    durationSeconds: 1200,
    uploadBytes: 1_500_000,
    downloadBytes: 8_500_000,
    open: false,
  });
  expect((await inspect(sample('x3.csv'))).sessions).toEqual(sessions);
});

test('radacct gives closed and open sessions, with bytes beyond 32 bits', async () => {
  expect((await inspect(sample('radacct.csv'))).sessions).toMatchObject([
    {
      sessionId: 'A0000002',
      open: false,
      endTime: '2026-03-14T13:45:10Z',
      uploadBytes: 3_500_000,
      downloadBytes: 6_100_000_000,
    },
    { sessionId: 'A0000003', open: true, endTime: '2026-03-14T14:15:00Z', durationSeconds: 900 },
  ]);
});

test('lists give their partners and bars', async () => {
  expect((await inspect(sample('partners.csv'))).partners).toMatchObject([
    {
      wriCode: 'DEUCCC',
      name: 'Gamma Funk Süd',
      realms: ['gamma.example', 'gamma-net.example'],
      gmtOffsetSeconds: 3600,
    },
    { wriCode: 'BRADDD', gmtOffsetSeconds: -10_800, address: { city: 'São Paulo' } },
  ]);
  expect((await inspect(sample('barred.csv'))).barred[1]).toEqual({
    subscriber: 'unpaid@alpha.example',
    since: '2026-03-02T00:00:00Z',
    until: '2026-03-31T00:00:00Z',
    reason: 'Unpaid bill',
  });
});
