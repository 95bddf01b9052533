import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { startReading } from '@/lib/core/io/reading';
import { facts, inPieces, inspect, sample } from '@/lib/workflows/importing/testing/files';
import type { FilePart } from '@/lib/clearing/files/documents';
import { CanonicalSessions } from './canonical-sessions';
import { BodyReader } from './read-body';
import { readClearingFile } from './read-clearing-file';

const X5 = sample('DCC_JPNBBBUSAAAA_000001.xml');
const LONG_X5 = readFileSync('e2e/fixtures/month/round1/DCC_DEUNORUSAAUR_000001', 'utf8');
const lineOf = (text: string, piece: string) => text.slice(0, text.lastIndexOf(piece)).split('\n').length;

async function read(text: string, size = 1 << 20) {
  const parts: FilePart[] = [];
  for await (const part of readClearingFile(inPieces(text, size), 'X5', startReading()).parts) parts.push(part);
  return parts;
}

test('reads the header, the sessions and the trailer', async () => {
  expect(await read(X5)).toMatchObject([
    {
      type: 'header',
      header: { sender: 'JPNBBB', senderWrx: '', decimalPlaces: 2, isTest: false, taxes: [{ rate: '10' }] },
    },
    {
      type: 'sessions',
      sessions: [
        {
          multiSessionId: 'OUT-0001',
          endTime: Date.parse('2026-03-14T11:10:00Z') / 1000,
          upload: 1_000_000,
          download: 19_000_000,
          charges: [{ chargeType: 'Volume', unit: 'M3', chargedUsage: 20, charge: '1.00' }],
          taxes: [{ id: '1', value: '0.10' }],
        },
      ],
    },
    { type: 'trailer', trailer: { records: 1, download: '19000000', charges: '1.00', taxes: '0.10' } },
  ]);
});

const rename = (change: (name: string) => string) => (text: string) =>
  text.replace(/<(\/?)([A-Z]\w*)/g, (_, slash, name) => `<${slash}${change(name)}`);
const parted = (mark: string) => rename((name) => name.replace(/([a-z])([A-Z])/g, `$1${mark}$2`).toLowerCase());

/** Reverses the children of every element, by their indentation. */
function reversed(lines: string[]): string[] {
  const blocks: string[][] = [];
  for (let at = 0; at < lines.length; at++) {
    const [, indent, name] = /^( *)<(\w+)[^/>]*(?:"[^"]*")?>$/.exec(lines[at]) ?? [];
    const end = name ? lines.indexOf(`${indent}</${name}>`, at) : at;
    blocks.unshift(name ? [lines[at], ...reversed(lines.slice(at + 1, end)), lines[end]] : [lines[at]]);
    at = end;
  }
  return blocks.flat();
}

const FORMS: Record<string, (text: string) => string> = {
  'a prefix': (text) => rename((name) => `wri:${name}`)(text).replace('xmlns=', 'xmlns:wri='),
  'another namespace': (text) => text.replace('urn:roamledger:wri:1', 'urn:other'),
  'upper case': rename((name) => name.toUpperCase()),
  hyphens: parted('-'),
  underscores: parted('_'),
  'every element in reverse order': (text) =>
    reversed(
      text
        .replace(/ xmlns="[^"]*"/, '')
        .trimEnd()
        .split('\n')
        .slice(1),
    ).join('\n'),
  'one line': (text) => text.replace(/>\s+</g, '><'),
  'padded values, CDATA and comments': (text) => text.replace(/>([^<\n]+)<\//g, '>\n <![CDATA[$1]]><!-- c --> </'),
  'times with an offset': (text) =>
    text.replace(/[\d-]{10}T[\d:]{8}Z/g, (time) =>
      new Date(Date.parse(time) + 19_800_000).toISOString().replace('Z', '+05:30'),
    ),
  'a MAC with colons': (text) =>
    text.replace('02000000000', '02:00:00:00:00:0').replace(/:0([AB])</, (end) => end.toLowerCase()),
};

describe.each(['DCC', 'MCC', 'DRC', 'DAC'].map((prefix) => `${prefix}_JPNBBBUSAAAA_000001.xml`).concat('x3.xml'))(
  '%s',
  (name) => {
    test.each(Object.keys(FORMS))('reads the same with %s', async (form) => {
      expect(await facts(FORMS[form](sample(name)))).toEqual(await facts(sample(name)));
    });

    test('ignores an unknown element with a note', async () => {
      const text = sample(name).replace('</Header>', '<Extra><Deep/></Extra></Header>');
      expect(await facts(text)).toEqual(await facts(sample(name)));
      expect((await inspect(text)).notes).toEqual([
        `Ignored the unknown element "Extra" (line ${lineOf(text, '<Extra>')}).`,
      ]);
    });
  },
);

test.each([
  ['Charge', '-0.18'],
  ['Charge', '0.181'],
  ['Charge', '0,18'],
  ['Charge', '1e2'],
  ['SessionDuration', '1125899906842624'],
  ['SessionEndTime', '2026-02-30T00:00:00Z'],
  ['MultiSessionID', ''],
  ['MultiSessionID', 'x'.repeat(254)],
  ['ChargeType', 'Roaming'],
  ['TotalTaxes', 'none'],
])('names a malformed %s (%s) and its line', async (field, value) => {
  const start = LONG_X5.lastIndexOf(`<${field}>`) + field.length + 2;
  const text = LONG_X5.slice(0, start) + value + LONG_X5.slice(LONG_X5.indexOf('<', start));
  const detail = expect.stringMatching(new RegExp(`^Line ${lineOf(text, `<${field}>`)}: ${field} is`));
  expect((await read(text)).at(-1)).toEqual({ type: 'invalid', error: { code: 'INVALID_FIELD', field, detail } });
});

test('a faulty header still gives its other fields', async () => {
  expect(await read(X5.replace(/<NAPID>.*/, ''))).toMatchObject([
    { header: { sender: 'JPNBBB', settlementDate: '2026-03-01' } },
    { error: { field: 'NAPID', detail: 'Line 3: NAPID is missing from the Header that starts there.' } },
  ]);
});

test('XML cut short is invalid after the header, and refused before it', async () => {
  expect((await read(X5.slice(0, -200))).at(-1)).toMatchObject({
    error: { detail: expect.stringMatching(/cut short/) },
  });
  await expect(read(X5.slice(0, 200))).rejects.toThrow(/XML is broken at line/);
});

test('a session inside a comment or an unknown element is no session', async () => {
  const session = /<Session>[^]*<\/Session>/.exec(X5)![0];
  for (const [open, close] of [
    ['<!--', '-->'],
    ['<![CDATA[', ']]>'],
    ['<Old>', '</Old>'],
  ]) {
    expect(await read(X5.replace('<Trailer>', `${open}${session}${session}${close}<Trailer>`))).toEqual(await read(X5));
  }
});

test('canonical sessions are read without the parser', async () => {
  const parsed = vi.spyOn(BodyReader.prototype, 'session');
  expect((await read(LONG_X5, 1000))[1]).toHaveProperty('sessions.length', 8);
  expect(parsed).not.toHaveBeenCalled();
  parsed.mockRestore();
});

test('the fast path and the parser agree, on faults and their lines too', async () => {
  const bodyAt = LONG_X5.indexOf('</Header>') + 9;
  const splinters = [
    '0',
    '00',
    '9',
    '.',
    '5.',
    ' ',
    '\n',
    'a',
    'é',
    '&amp;',
    '&',
    '<',
    '>',
    ']]>',
    '<!--',
    '-->',
    '\x01',
    '</Session>',
    '<X/>',
    '0x',
    '-',
  ];
  const valueStarts = [...LONG_X5.matchAll(/>/g)].map((match) => match.index + 1).filter((at) => at >= bodyAt);
  const edit = fc.tuple(
    fc.noBias(fc.constantFrom(...valueStarts)),
    fc.nat(3),
    fc.nat(2),
    fc.constantFrom('', ...splinters),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { maxLength: 2 }), fc.constantFrom(333, 5000, 1 << 20), async (edits, size) => {
      const text = edits.reduce(
        (all, [at, shift, cut, put]) => all.slice(0, at + shift) + put + all.slice(at + shift + cut),
        LONG_X5,
      );
      const fast = await read(text, size);
      const declined = vi.spyOn(CanonicalSessions.prototype, 'read').mockReturnValue(undefined);
      const slow = await read(text).finally(() => declined.mockRestore());
      expect(fast).toEqual(slow);
    }),
    { seed: 5, numRuns: 300 },
  );
});
