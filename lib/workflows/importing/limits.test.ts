import { readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { Refusal } from '@/lib/core/errors/refusal';
import { inspect, sample, workbook } from './testing/files';

const X5 = sample('DCC_JPNBBBUSAAAA_000001.xml');
const long = 'x'.repeat(3 << 20);

async function withPart(name: string, content: string): Promise<Uint8Array> {
  return zipSync({ ...unzipSync(await workbook({ Sheet: [['a']] })), [name]: Buffer.from(content) }, { level: 0 });
}

test.each([
  ['a DTD', () => X5.replace('<X5', '<!DOCTYPE X5 [<!ENTITY a "b">]>\n<X5'), /DTD/],
  ['a DTD in an invoice', () => sample('invoice.xml').replace('<Invoice', '<!-- c --><!DOCTYPE a>\n<Invoice'), /DTD/],
  ['deep XML', () => X5.replace('<Session>', '<a>'.repeat(100_000)), /nested more than 64/],
  ['a deep invoice', () => sample('invoice.xml').replace('<cbc:ID>', '<a>'.repeat(100_000)), /nested more than 64/],
  ['deep JSON', () => `{"a":${'['.repeat(100_000)}`, /nested more than 64/],
  ['a long XML field', () => X5.replace('OUT-0001', long), /Line \d+: a field is longer/],
  ['an endless XML comment', () => X5.replace('<Session>', `<!--${long}`), /a field is longer/],
  [
    'an endless XML record',
    () => X5.replace('<Session>', `<Session>${`<a>${long.slice(0, 60_000)}</a>`.repeat(600)}`),
    /one record is longer/,
  ],
  ['JSON of countless values', () => `{"a":[${'{},'.repeat(1_100_000)}{}]}`, /2000000 values/],
  [
    'a workbook of countless styles',
    () => withPart('xl/styles.xml', `<s>${'<a/>'.repeat(1_100_000)}</s>`),
    /"xl.styles.xml" holds more/,
  ],
  [
    'a workbook of vast headings',
    () =>
      withPart(
        'xl/worksheets/sheet1.xml',
        `<w><sheetData>${`<row>${`<c t="str"><v>${long.slice(0, 60_000)}</v></c>`.repeat(12)}</row>`.repeat(50)}</sheetData></w>`,
      ),
    /first rows of its sheets/,
  ],
  ['a long detail line', () => sample('accounting.detail') + long, /Line \d+ is longer than the limit/],
  ['a long cell', () => sample('rates.csv') + long, /Line 5 is longer than the limit/],
  ['a row of delimiters', () => sample('rates.csv') + ','.repeat(3 << 20), /longer than the limit/],
  ['a long ID', () => sample('x3.csv').replace('IN-0002', 'x'.repeat(254)), /limit of 253/],
  ['archives in archives', () => gzipSync(gzipSync(gzipSync(gzipSync(X5)))), /nested more than 3/],
  [
    'a gzip that swells',
    () => gzipSync(X5.replace('<Session>', `<a/>${' '.repeat(900_000)}`.repeat(50) + '<Session>')),
    /500 times/,
  ],
  ['a zip that swells', () => zipSync({ a: new Uint8Array(40 << 20) }), /500 times/],
  [
    'too many files',
    () => zipSync(Object.fromEntries(Array.from({ length: 2001 }, (_, n) => [`f${n}`, new Uint8Array(1)]))),
    /2000 files/,
  ],
  ['a large statement', () => sample('statement-mt940.sta') + '\n'.repeat(65 << 20), /limit of 64 MB/],
  ['a gzip cut short', () => gzipSync(X5).subarray(0, 300), /damaged or cut short/],
  ['a zip cut short', () => zipSync({ a: Buffer.from(X5) }).subarray(0, 300), /damaged or cut short/],
  [
    'a zip with a changed digit',
    () =>
      Buffer.from(
        Buffer.from(zipSync({ a: Buffer.from(sample('rates.csv')) }, { level: 0 }))
          .toString('latin1')
          .replace('1.3502', '7.3502'),
        'latin1',
      ),
    /wrong checksum/,
  ],
])('refuses %s', async (_, make, message) => {
  const error = await inspect(await make()).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(Refusal);
  expect(error.message).toMatch(message);
});

const SPLINTERS = [
  '"',
  '<',
  '>',
  '&',
  '\n',
  '\0',
  ',',
  ';',
  '-',
  '=',
  '{',
  '\\',
  '9'.repeat(30),
  'E+99',
  '&#0;',
  '__proto__',
  '\xff',
  ':61:',
  ']]>',
];
const edits = fc.array(
  fc.record({
    at: fc.noBias(fc.nat(9999)),
    remove: fc.constantFrom(0, 0, 1, 1, 4, 40, 100_000),
    insert: fc.oneof(fc.constant(''), fc.constantFrom(...SPLINTERS), fc.string({ maxLength: 3 })),
  }),
  { minLength: 1, maxLength: 3 },
);

function mutate(original: Uint8Array, changes: { at: number; remove: number; insert: string }[]): Buffer {
  return changes.reduce((bytes, { at, remove, insert }) => {
    const place = Math.floor((at / 10_000) * bytes.length);
    return Buffer.concat([bytes.subarray(0, place), Buffer.from(insert, 'latin1'), bytes.subarray(place + remove)]);
  }, Buffer.from(original));
}

async function endsWell(bytes: Uint8Array): Promise<void> {
  const outcome = await inspect(bytes).catch((error: unknown) => error);
  if (outcome instanceof Error) {
    if (!(outcome instanceof Refusal)) throw outcome;
    expect(outcome.message).toMatch(/^[^\0]{10,2000}$/);
  } else
    expect(JSON.stringify(outcome, (_, value) => (Number.isNaN(value) ? '\0' : value))).not.toMatch(/(?<!\\)\\u0000/);
}

describe('a damaged file ends in a result or a refusal', () => {
  const runs = { seed: 20_260_314, numRuns: Number(process.env.MUTATION_RUNS ?? 100) };
  const sheet = () =>
    workbook({
      Sheet: [
        ['date', 'base', 'quote', 'rate'],
        [new Date('2026-03-04'), 'XDR', 'USD', 1.35],
      ],
    });

  test.each(readdirSync('public/samples'))('%s', async (name) => {
    const bytes = Buffer.from(sample(name));
    await fc.assert(
      fc.asyncProperty(edits, (changes) => endsWell(mutate(bytes, changes))),
      runs,
    );
  });

  test.each([
    ['gzip', async () => gzipSync(X5)],
    ['zip', async () => zipSync({ a: Buffer.from(X5) }, { mtime: '2026-01-01' })],
  ])('%s', async (_, make) => {
    const bytes = await make();
    await fc.assert(
      fc.asyncProperty(edits, (changes) => endsWell(mutate(bytes, changes))),
      runs,
    );
  });

  test('the parts of a workbook', async () => {
    const parts = unzipSync(await sheet());
    const names = fc.constantFrom(
      'xl/workbook.xml',
      'xl/styles.xml',
      'xl/sharedStrings.xml',
      'xl/worksheets/sheet1.xml',
    );
    await fc.assert(
      fc.asyncProperty(names, edits, (name, changes) =>
        endsWell(zipSync({ ...parts, [name]: mutate(parts[name], changes) }, { level: 0 })),
      ),
      runs,
    );
  });
});
