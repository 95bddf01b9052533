import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { inspect, sample, workbook } from './testing/files';

const rates = (...rows: string[]) => `date;base;quote;rate\n${rows.join('\n')}\n`;
const asks = (option: string, message: RegExp) => ({ asked: { option }, message: expect.stringMatching(message) });
const RADACCT = 'acctsessionid,username,acctstarttime,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets\n';

test('asks whether day or month comes first, unless the file or the person says', async () => {
  const text = rates('03/04/2026;XDR;USD;1.35');
  await expect(inspect(text)).rejects.toMatchObject(asks('dateOrder', /Line 2, column "date": "03\/04\/2026"/));
  expect((await inspect(text, { dateOrder: 'mdy' })).rates[0].date).toBe('2026-03-04');
  expect((await inspect(`${text}25/04/2026;XDR;USD;1.36`)).rates[0].date).toBe('2026-04-03');
  await expect(inspect(`${text}25/04/2026;XDR;USD;1.36\n04/26/2026;XDR;USD;1.37`)).rejects.toMatchObject(
    asks('dateOrder', /Line 2/),
  );
});

test('a value far down the file settles one at its top', async () => {
  const text = rates('03/04/2026;XDR;KRW;1.234', ...Array(9000).fill('2026-01-01;XDR;USD;2'), '04/26/2026;XDR;USD;1,5');
  expect((await inspect(text)).rates[0]).toMatchObject({ date: '2026-03-04', rate: '1234' });
});

test('asks for the decimal mark of 1.234', async () => {
  const text = rates('2026-03-04;XDR;KRW;1.234');
  await expect(inspect(text)).rejects.toMatchObject(asks('decimalMark', /Line 2.*can be 1.234 or 1234/));
  expect((await inspect(text, { decimalMark: 'comma' })).rates[0].rate).toBe('1234');
  expect((await inspect(text, { decimalMark: 'point' })).rates[0].rate).toBe('1.234');
  expect((await inspect(text.replaceAll(';', ','))).rates[0].rate).toBe('1.234');
  await expect(inspect('date,base,quote,rate\n2026-03-04,XDR,KRW,"1,234"')).rejects.toMatchObject(
    asks('decimalMark', /Line 2/),
  );
});

test.each([
  ['a decimal comma that splits a cell', 'date,base,quote,rate\n2026-03-04,XDR,USD,1,35', /Line 2 has 5 cells under 4/],
  ['a date that does not exist', rates('2026-02-30;XDR;USD;1.35'), /Line 2, column "date": "2026-02-30" is not a date/],
  ['a missing date', rates(';XDR;USD;1.35'), /Line 2, column "date": the cell is empty/],
  ['a rate of zero', rates('2026-02-03;XDR;USD;0'), /Line 2.*above zero/],
  ['an open quote', rates('2026-02-03;XDR;USD;1.35', '2026-02-04;"XDR;USD;1.35'), /Line 3: a quoted cell/],
  [
    'a heading that stands twice',
    'date,base,quote,rate,Rate\n2026-03-04,XDR,USD,1.35,1.4',
    /two columns are headed "rate"/,
  ],
  ['a row cut short', `${RADACCT}A,u,2026-03-14 13:00:00,2026-03-14 13:01:00,60,10`, /Line 2 has 6 cells.*cut short/],
  [
    'a shortened ID',
    `${RADACCT}1.23E+15,u,,2026-03-14 13:01:00,60,1,2`,
    /column "acctsessionid": "1.23E\+15" was shortened/,
  ],
  ['a shortened count', `${RADACCT}A,u,,2026-03-14 13:01:00,60,1,5.68E+09`, /column "acctoutputoctets".*was shortened/],
  ['a negative count', `${RADACCT}A,u,,2026-03-14 13:01:00,60,-1,2`, /"-1" is not a whole number/],
  ['an end with no time of day', `${RADACCT}A,u,,2026-03-14,60,1,2`, /has no time of day/],
  ['a partner with a wrong IBAN', sample('partners.csv').replace('DE89', 'DE88'), /Line 2, IBAN: This IBAN fails/],
  ['broken JSON', '{\n "format": "x",\n "self": ,\n "operators": []\n}', /JSON is broken at line 3/],
  ['an empty file', ' \n', /is empty/],
  ['a null character', `${RADACCT}A,u\0,,2026-03-14 13:01:00,60,1,2`, /Line 2 holds a null character/],
  ['binary data', '\0\x01\n\x02\0data', /not a text file/],
  ['prose', 'Dear all\nhere is the file\nthank you', /cannot be told/],
  ['a PDF', '%PDF-1.7', /PDF/],
  ['a web page', '<!DOCTYPE html><html></html>', /web page/],
])('refuses %s', async (_, text, message) => {
  await expect(inspect(text)).rejects.toThrow(message);
});

test('refuses an ID that a workbook holds as a number of more than 15 digits', async () => {
  const rows = [RADACCT.trim().split(','), [1234567890123456, 'u', null, new Date('2026-03-14T13:01:00Z'), 60, 1, 2]];
  await expect(inspect(await workbook({ Sheet: rows }))).rejects.toThrow(/Line 2, column "acctsessionid".*shortened/);
});

test('a shortened IMSI is left out with a note, and the file is read', async () => {
  const read = await inspect(`imsi,${RADACCT}2.62E+14,A,u,,2026-03-14 13:01:00,60,1,2`);
  expect(JSON.stringify(read)).toContain('An IMSI that a spreadsheet shortened');
  expect(JSON.stringify(read)).not.toContain('2.62');
});

test("a workbook's number needs no question, and loses its binary noise", async () => {
  const rows = [
    ['date', 'base', 'quote', 'rate'],
    ['2026-03-04', 'XDR', 'USD', 1.234],
    ['2026-03-05', 'XDR', 'USD', 0.1 + 0.2],
  ];
  expect((await inspect(await workbook({ Sheet: rows }))).rates).toMatchObject([{ rate: '1.234' }, { rate: '0.3' }]);
});

test('local times follow the zone given, also in the hour that repeats', async () => {
  const text = `${RADACCT}A,u,2026-10-25 01:50:00,2026-10-25 02:20:00,5400,1,2\nB,u,,2026-10-25 05:00:00+09,60,1,2`;
  const { sessions } = await inspect(text, { zone: 'Europe/Berlin' });
  expect(sessions.map((session: { endTime: string }) => session.endTime)).toEqual([
    '2026-10-24T20:00:00Z',
    '2026-10-25T01:20:00Z',
  ]);
  expect((await inspect(text)).notes.join()).toMatch(/read as GMT/);
  await expect(inspect(text, { zone: 'CST' })).rejects.toThrow(/no single time zone/);
});

test('asks for a code page that is not Western', async () => {
  const bytes = iconv.encode('Barred subscriber,Reason\na@b.example,Кража телефона\n', 'windows-1251');
  await expect(inspect(bytes)).rejects.toMatchObject(asks('encoding', /code page/));
  expect((await inspect(bytes, { encoding: 'windows-1251' })).barred[0].reason).toBe('Кража телефона');
});

test('shows unknown headings in a preview without passwords, and reads them once mapped', async () => {
  const text = 'Treasury\nTag;Von;Nach;Kurs;Password\n2026-03-04;XDR;USD;1,35;hunter2\n';
  await expect(inspect(text)).rejects.toMatchObject({
    asked: { option: 'mapping', preview: { rows: [['2026-03-04', 'XDR', 'USD', '1,35', '•••']] } },
  });
  const mapping = { kind: 'rates' as const, columns: { date: 'Tag', base: 'Von', quote: 'nach', rate: 'Kurs' } };
  expect((await inspect(text, { mapping })).rates).toEqual([
    { date: '2026-03-04', base: 'XDR', quote: 'USD', rate: '1.35' },
  ]);
});

test('takes neither megabytes for bytes nor a list of users for a list of bars', async () => {
  const megabytes = sample('x3.csv').replace('MobileTerminatedVolume', 'Download (MB)');
  await expect(inspect(megabytes)).rejects.toMatchObject(asks('mapping', /lacks: Download in bytes/));
  await expect(inspect('username\na@b.example\n')).rejects.toMatchObject(asks('mapping', /line 1/));
});

test('one byte of a code page does not garble the UTF-8 around it', async () => {
  const bytes = Buffer.concat([Buffer.from('Barred subscriber,Reason\na@b.example,Gerät Zo'), Buffer.from([0xeb])]);
  expect((await inspect(bytes)).barred[0].reason).toBe('Gerät Zoë');
});

test('an exponent is read where it has lost no digit', async () => {
  const text = rates('2026-03-04;XDR;KRW;1,91245E+03', '2026-03-05;KRW;XDR;5,2289E-04');
  expect((await inspect(text)).rates).toMatchObject([{ rate: '1912.45' }, { rate: '0.00052289' }]);
});
