import { afterEach, expect, test, vi } from 'vitest';
import { startReading, type ReadOptions } from '@/lib/core/io/reading';
import { collect } from '@/lib/core/io/source';
import { inPieces, inspect } from '@/lib/workflows/importing/testing/files';
import { readDetail } from './read-detail';
import { normalizeMac, textOfOctets } from './values';

const record = (...lines: string[]) => `Tue Mar  3 09:00:01 2026\n${lines.map((line) => `\t${line}\n`).join('')}\n`;
const RECEIVED = 'Timestamp = 1772499601';
const stop = (...lines: string[]) => record('Acct-Status-Type = Stop', 'Acct-Session-Id = "S1"', ...lines, RECEIVED);
const at = (time: string) => `Event-Timestamp = "${time}"`;
const ONE_O_CLOCK = Date.parse('2026-03-03T01:00:00Z') / 1000;

async function read(text: string, options?: ReadOptions, size = 1 << 20) {
  const reading = startReading(options);
  const records = await collect(readDetail(inPieces(text, size), reading));
  return { records, notes: reading.notes.list() };
}

afterEach(() => vi.unstubAllEnvs());

const USAGE = [
  'Acct-Session-Time = 60',
  'Acct-Input-Octets = 5',
  'Acct-Output-Octets = 7',
  'Acct-Output-Gigawords = 1',
];
const EXPECTED = {
  status: 'Interim',
  time: ONE_O_CLOCK,
  sessionId: 'S1',
  username: 'jürgen@home.example',
  nspId: '00A101',
  sessionContinue: true,
  duration: 60,
  upload: 5,
  download: 2 ** 32 + 7,
};
const version4 = (...vendor: string[]) =>
  record(
    'Acct-Status-Type = ::Interim-Update',
    'Acct-Session-Id = "S1"',
    'User-Name = "jürgen@home.example"',
    at('2026-03-03T01:00:00Z'),
    ...vendor,
    ...USAGE,
    RECEIVED,
  );

test.each([
  [
    '2',
    record(
      'Acct-Status-Type = Alive',
      'Acct-Session-Id = "S1"',
      'User-Name = "j\\303\\274rgen@home.example\\000"',
      'WiMAX-NSP-Id = 0x00a101',
      'WiMAX-Session-Continue = 1',
      ...USAGE,
      'Acct-Delay-Time = 1',
      RECEIVED,
      'Request-Authenticator = Verified',
    ).replaceAll('\t', '    '),
  ],
  ['4', version4('Vendor-Specific.WiMAX.NSP-Id = 0x00a101', 'Vendor-Specific.WiMAX.Session-Continue = yes')],
  ['4, nested on a line', version4('Vendor-Specific = { WiMAX = { NSP-Id = 0x00a101, Session-Continue = 1 } }')],
  [
    '4, nested over lines',
    version4('Vendor-Specific = {', '\tWiMAX = {', '\t\tNSP-Id = 0x00a101', '\t\tSession-Continue = 1', '\t}', '}'),
  ],
])('reads version %s, however its bytes arrive', async (_, text) => {
  for (const size of [1, 7, 4096])
    expect(await read(text + text, {}, size)).toEqual({ records: [EXPECTED, EXPECTED], notes: [] });
});

test.each([
  'Mar  3 2026 09:00:00 CST',
  'Mar  2 2026 19:00:00 CST',
  'Mar  3 2026 06:30:00 IST',
  'Mar  3 2026 03:00:00 IST',
  'Mar  3 2026 08:00:00 WIB',
  'Mar  3 2026 04:00:00 MSK',
  'Mar  2 2026 22:00:00 -03',
  'Mar  3 2026 06:45:00 +0545',
  'Mar  3 2026 07:00:00 ALMT',
  'Mar  3 2026 02:00:00',
  '2026-03-03T10:00:00+09:00',
  '1772499600',
])('%s is one o’clock GMT, whatever the zone of this server', async (time) => {
  vi.stubEnv('TZ', 'America/St_Johns');
  const { records } = await read(stop(at(time)).repeat(2));
  expect(records.map((each) => each.time)).toEqual([ONE_O_CLOCK, ONE_O_CLOCK]);
});

test('asks for the zone when Timestamp cannot settle it', async () => {
  const text = stop(at('Jan  3 2026 09:00:00 CST'));
  await expect(read(text)).rejects.toMatchObject({
    asked: { option: 'zone' },
    message: expect.stringMatching(/^Line 4.*CST/),
  });
  const { records } = await read(text, { zone: 'America/Chicago' });
  expect(records[0].time).toBe(Date.parse('2026-01-03T15:00:00Z') / 1000);
});

test('a file cut anywhere gives its whole records, and says that one was left out', async () => {
  const whole = stop(at('Mar  3 2026 01:00:00 UTC'), 'Acct-Input-Octets = 123456', 'Acct-Output-Octets = 654321');
  for (let length = 1; length < whole.trimEnd().length; length++) {
    const { records, notes } = await read(whole + whole.slice(0, length));
    expect(records).toMatchObject([{ upload: 123_456, download: 654_321 }]);
    expect(notes).toEqual([expect.stringMatching(/ends in the middle of a record.*line 9/)]);
  }
  expect((await read(whole + whole.trimEnd())).records).toHaveLength(2);
});

test('authentication records are left out, and their passwords appear nowhere', async () => {
  const login = record('Packet-Type = Access-Request', 'User-Name = "u"', 'User-Password = "hunter2"', RECEIVED);
  const result = await inspect(login + stop('User-Password = "hunter2"'));
  expect(result.sessions).toHaveLength(1);
  expect(result.notes).toEqual([expect.stringMatching(/authentication records \(line 1\)/)]);
  expect(JSON.stringify(result)).not.toContain('hunter2');
  for (const damaged of ['User-Password "hunter2"', 'Acct-Input-Octets = 12\tUser-Password = "hunter2"']) {
    await expect(read(stop(damaged))).rejects.toThrow(/^Line 4(?!.*hunter2)/);
  }
});

test('a record with no Acct-Session-Id makes no session, and says so', async () => {
  const result = await inspect(record('User-Name = "u"', 'Acct-Status-Type = Start', RECEIVED).trimEnd());
  expect(result).toMatchObject({
    sessions: [],
    notes: ['A record with no Acct-Session-Id makes no session (line 1).'],
  });
});

test('absent is not zero, and the first of a repeated attribute counts', async () => {
  const { records } = await read(stop('Class = 0x6f6e65', 'Class = 0x74776f', 'Acct-Input-Octets = 0'));
  expect(records[0]).toMatchObject({
    class: 'one',
    upload: 0,
    download: undefined,
    duration: undefined,
    noGigawords: true,
  });
});

test.each([
  ['Acct-Input-Octets = 12x', /Line 4: Acct-Input-Octets "12x" is not a whole number/],
  ['Acct-Input-Gigawords = 4294967295', /too large to be true/],
  [at('Feb 30 2026 01:00:00 UTC'), /Line 4: Event-Timestamp .* is not a time/],
  [`User-Name = "${'x'.repeat(254)}"`, /longer than the 253/],
  ['Acct-Status-Type = Start', /two records run into each other/],
])('refuses %s', async (line, message) => {
  await expect(read(stop(line))).rejects.toThrow(message);
});

test('what Postgres or XML cannot hold never gets through', async () => {
  expect((await read(stop('User-Name = "a\\001b\0c"'))).records[0].username).toBe('a\ufffdb\ufffdc');
  expect(['0x637569', '0xC3BC', '0x00FF', '0x00', 'plain'].map(textOfOctets)).toEqual([
    'cui',
    'ü',
    '0x00ff',
    '',
    'plain',
  ]);
});

test('a MAC address has one spelling', () => {
  const spellings = [
    '02-a4-0f-76-cf-0c',
    '02:A4:0F:76:CF:0C',
    '02a4.0f76.cf0c',
    '02a40f-76cf0c',
    '0x02a40f76cf0c',
    '2:a4:f:76:cf:c',
  ];
  expect(new Set(spellings.map(normalizeMac))).toEqual(new Set(['02A40F76CF0C']));
  expect(normalizeMac('+4915112345678')).toBe('+4915112345678');
});
