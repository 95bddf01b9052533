import { expect, test } from 'vitest';
import { facts, inspect, sample, workbook } from '@/lib/workflows/importing/testing/files';

const lines = async (text: string, options?: { currency: string }) =>
  (await inspect(text, options)).rates.map((rate: object) => Object.values(rate).join(' '));
const DAYS = 'Currency\tMarch 03, 2026\tMarch 02, 2026';

test("reads the ECB's XML and CSV with the euro as base", async () => {
  expect(await lines(sample('rates-ecb.xml'))).toEqual(['2026-02-23 EUR USD 1.1512', '2026-02-23 EUR JPY 175.25']);
  expect(await lines('Date, USD, JPY, CYP, \n3 March 2026, 1.1500, 175.25, N/A, \n')).toEqual([
    '2026-03-03 EUR USD 1.1500',
    '2026-03-03 EUR JPY 175.25',
  ]);
  expect(
    await lines('KEY,CURRENCY,CURRENCY_DENOM,TIME_PERIOD,OBS_VALUE,UNIT\nk,USD,EUR,2026-03-03,1.15,USD\n'),
  ).toEqual(['2026-03-03 EUR USD 1.15']);
});

test('asks for the base of a wide table that cannot be the ECB’s', async () => {
  const text = 'Date,USD,EUR\n2026-03-03,1.35,1.17\n';
  await expect(inspect(text)).rejects.toMatchObject({ asked: { option: 'currency' } });
  expect(await lines(text, { currency: 'XDR' })).toEqual(['2026-03-03 XDR USD 1.35', '2026-03-03 XDR EUR 1.17']);
});

test('a column of remarks is passed over, but amounts by currency are not taken for rates', async () => {
  const imf = `Currency units per SDR\n${DAYS}\tRemarks\nU.S. dollar\t1.3502\tNA\tchecked\n`;
  expect(await lines(imf)).toEqual(['2026-03-03 XDR USD 1.3502']);
  await expect(inspect('Date,Payee,USD,JPY\n2026-03-03,Bank,12.50,1900\n')).rejects.toThrow('not ones that we know');
});

test('a rate for a hundred units becomes the rate for one', async () => {
  expect(await lines('Date,From,To,Units,Rate\n2026-03-03,JPY,CHF,100,0.5125\n')).toEqual([
    '2026-03-03 JPY CHF 0.005125',
  ]);
});

test("reads both directions of the IMF's five-day table; an empty cell is no rate", async () => {
  const text = [
    'SDRs per Currency unit and Currency units per SDR (1)\nlast five days\nSDRs per Currency unit (2)\n',
    `${DAYS}\nU.S. dollar\t\t0.7400000000\nMoon credit\t1.5\t1.5\n\nCurrency units per SDR(3)\n`,
    `${DAYS}\nKorean won\t1,900.500000\tNA\nU.K. pound\t\t\n\n(1) A footnote, with commas, and "quotes.`,
  ].join('\n');
  expect(await lines(text)).toEqual(['2026-03-02 USD XDR 0.7400000000', '2026-03-03 XDR KRW 1900.500000']);
  expect((await inspect(text)).notes).toEqual(['Left out "Moon credit", which is no currency that we know (line 7).']);
});

test('reads every block of a monthly table', async () => {
  const block = (suffix: string, day: string) =>
    `SDRs per Currency unit for March 2026${suffix}\r\nCurrency\tMarch ${day}, 2026\r\nEuro\t0.85${day}\r\n\r\n`;
  expect(await lines(block('', '02') + block(' Continued', '17'))).toEqual([
    '2026-03-02 EUR XDR 0.8502',
    '2026-03-17 EUR XDR 0.8517',
  ]);
});

test('an IMF table reads the same after a spreadsheet has saved it', async () => {
  const expected = await facts(sample('rates-imf.tsv'));
  const title = 'Currency units per SDR for February 2026';
  expect(
    await facts(`${title};;\nCurrency;20.02.2026;23.02.2026\nU.S. dollar;1,3491;1,3502\nKorean won;NA;1.912,45\n`),
  ).toEqual(expected);
  const rows = [
    [title],
    ['Currency', new Date('2026-02-20'), new Date('2026-02-23')],
    ['U.S. dollar', 1.3491, 1.3502],
    ['Korean won', 'NA', 1912.45],
  ];
  expect(await facts(await workbook({ Sheet: rows }))).toEqual(expected);
});

test('never takes US dollar rates, or rates of no stated direction, for SDR rates', async () => {
  const block = `${DAYS}\nEuro(1)\t1.1600\t1.1700\n`;
  await expect(inspect(`Representative Exchange Rates for Selected Currencies\n${block}`)).rejects.toThrow(
    /not SDR rates/,
  );
  await expect(inspect(block)).rejects.toThrow(/Line 2: no title/);
});
