import { expect, test } from 'vitest';
import { inspect, sample } from '@/lib/workflows/importing/testing/files';

const CAMT = sample('statement-camt053.xml');
const mt940 = (...tags: string[]) =>
  `{1:F01BANK}{2:O940}{4:\n:20:X\n:25:123\n:60F:C251230EUR0,\n${tags.join('\n')}\n:62F:C260102EUR0,\n-}`;
const entries = async (text: string, options?: { currency: string }) => (await inspect(text, options)).entries;

test.each(['statement-camt053.xml', 'statement-mt940.sta', 'statement.csv'])(
  '%s gives its booked entries',
  async (name) => {
    expect(await inspect(sample(name))).toMatchObject({
      kind: 'statement',
      warnings: [],
      entries: [
        { date: '2026-04-02', amount: '-12.50', currency: 'USD', reference: 'Account fee' },
        { date: '2026-04-20', amount: '1250.75', currency: 'USD', reference: 'INV-2026-00001' },
      ],
    });
  },
);

test('camt.053 leaves out a pending entry, and warns when balances do not add up', async () => {
  const result = await inspect(CAMT.replace('<Sts>BOOK</Sts>', '<Sts><Cd>PDNG</Cd></Sts>'));
  expect(result.entries).toMatchObject([
    { amount: '1250.75', counterparty: 'Gamma Funk Süd', bankReference: 'B-1002' },
  ]);
  expect(result.notes).toEqual([expect.stringMatching(/not booked yet \(line \d+\)/)]);
  expect(result.warnings).toEqual([expect.stringMatching(/from 1000.00 to 2250.75 USD, but it closes at 2238.25/)]);
});

test('camt.053 keeps accounts apart, and refuses an amount that it cannot read', async () => {
  const statement = /<Stmt>[^]*<\/Stmt>/.exec(CAMT)![0];
  const two = await inspect(CAMT.replace(statement, statement + statement.replace('000111222333', '999')));
  expect(two).toMatchObject({ accounts: ['000111222333', '999'], warnings: [] });
  await expect(inspect(CAMT.replace('12.50', '12,50'))).rejects.toThrow(/Line \d+: Amt "12,50"/);
});

test('an amount that was ordered in another currency is read, from the entry or its transactions', async () => {
  const ordered = (currency: string) => `<AmtDtls><InstdAmt><Amt Ccy="${currency}">1100.50</Amt></InstdAmt></AmtDtls>`;
  const instructed = async (text: string) => ((await entries(text)) as { instructed?: object }[]).at(-1)!.instructed;
  const euros = { amount: '1100.50', currency: 'EUR' };
  expect(await instructed(CAMT.replaceAll('<TxDtls>', `<TxDtls>${ordered('EUR')}`))).toEqual(euros);
  expect(await instructed(CAMT.replaceAll('<NtryDtls>', `${ordered('EUR')}<NtryDtls>`))).toEqual(euros);
  expect(await instructed(CAMT.replaceAll('<TxDtls>', `<TxDtls>${ordered('USD')}`))).toBeUndefined();
  for (const rest of ['/OCMT/JPY20460,/', ':86:INV-7 /OCMT/JPY20460,/CHGS/EUR3,/', ':86:166?20/OCMT/JPY204?2160,/'])
    expect(await instructed(mt940(':61:260102C120,NTRFNONREF', rest))).toEqual({ amount: '20460', currency: 'JPY' });
});

test('MT940 books across New Year, and knows reversals and funds codes', async () => {
  const text = mt940(':61:2512310102CR9,N051NONREF', ':61:2601021231RC1,5NTRFREF-1//B1', ':61:260102RD2,NTRFNONREF');
  expect(await entries(text)).toMatchObject([
    { date: '2025-12-31', amount: '-1.50', reference: 'REF-1', bankReference: 'B1' },
    { date: '2026-01-02', amount: '9.00' },
    { date: '2026-01-02', amount: '2.00' },
  ]);
});

test('MT940 joins a reference that its subfields split', async () => {
  const text = mt940(':61:260102C5,NTRFNONREF', ':86:166?00GUTSCHRIFT?20INV-2026-?21000\n01?32Beta Mobile');
  expect(await entries(text)).toMatchObject([{ reference: 'INV-2026-00001', counterparty: 'Beta Mobile' }]);
  await expect(inspect(mt940(':61:260102C1.234,56NTRF'))).rejects.toThrow(/Line 5: the entry/);
});

test.each([
  ['two columns', 'Date;Money out;Money in;Currency\n2026-04-02;1.012,50;;EUR\n2026-04-03;;7,00;EUR'],
  ['a mark', 'Datum,Af Bij,Bedrag (EUR)\n20260402,Af,"1012,50"\n20260403,Bij,"7,00"'],
  ['a type', 'Date,Type,Amount,Currency\n2 Apr 2026,Debit,1012.50,EUR\n3-Apr-26,Credit,7.00,EUR'],
  ['brackets', 'Date,Amount,Currency\n"April 2, 2026","(€1,012.50)",EUR\n"April 3, 2026",€7.00,EUR'],
  ['a minus at the end', 'Buchungstag;Betrag;Währung\n02.04.26;1.012,50-;EUR\n03.04.26;+7,00;EUR'],
])('a table may show a debit by %s', async (_, text) => {
  expect(await entries(text)).toMatchObject([
    { date: '2026-04-02', amount: '-1012.50', currency: 'EUR' },
    { date: '2026-04-03', amount: '7.00', currency: 'EUR' },
  ]);
});

test('asks for the currency of a table that names none', async () => {
  const text = 'Date,Amount,Description\n2026-04-02,5.00,Total Telecom\n';
  await expect(inspect(text)).rejects.toMatchObject({ asked: { option: 'currency' } });
  expect(await entries(text, { currency: 'CHF' })).toMatchObject([{ currency: 'CHF', reference: 'Total Telecom' }]);
});
