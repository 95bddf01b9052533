import { expect, test } from 'vitest';
import { bridgeOf, totalsOf } from '@/lib/settlement/books/figures';
import { listDayFiles } from './netting-days';
import { nettingReport } from './netting-report';
import { positions } from '@/lib/settlement/books/positions';
import { createBooks } from '@/lib/settlement/testing/books';

const OCTOBER = { from: '2026-10', to: '2026-10' };
const inDollars = { code: 'USAONE', terms: { fileCurrency: 'USD', paymentCurrency: 'USD' } };

test('currencies are converted before they are added, and left out without a rate', async () => {
  const { as, bill } = await createBooks([{ code: 'DEUONE' }, inDollars]);
  await bill({ charges: '100' });
  await bill({ partner: 'USAONE', currency: 'USD', charges: '50' });
  const report = await nettingReport(as('finance'), OCTOBER);
  expect(report.rows.map((row) => [row.figures.currency, totalsOf(row.figures).net])).toEqual([
    ['EUR', '100.00'],
    ['USD', '50.00'],
  ]);
  expect([report.currency, totalsOf(report.total).net]).toEqual(['EUR', '140.00']);
  const inYen = await nettingReport(as('finance'), { ...OCTOBER, currency: 'JPY' });
  expect(inYen.rows.map((row) => totalsOf(row.figures).net)).toEqual(['17050', '6820']);

  await bill({ partner: 'USAONE', currency: 'USD', charges: '50', day: '2026-11-03' });
  const november = await nettingReport(as('finance'), { from: '2026-11', to: '2026-11' });
  expect([november.unconverted, totalsOf(november.total).net, november.days]).toEqual([['USD'], '0.00', []]);
});

test('a month keeps its first and last day, and a range adds months', async () => {
  const { as, bill } = await createBooks();
  for (const day of ['2026-10-01', '2026-10-31', '2026-11-01']) await bill({ charges: '10', day });
  const { days } = await nettingReport(as('finance'), OCTOBER);
  expect([days.length, days[0].running, days[30]]).toMatchObject([
    31,
    '10.00',
    { day: '2026-10-31', running: '20.00' },
  ]);
  expect(await listDayFiles(as('finance'), OCTOBER, '2026-10-31')).toHaveLength(1);
  expect(totalsOf((await nettingReport(as('finance'), { from: '2026-10', to: '2026-12' })).total).net).toBe('30.00');
});

test('the bridge ends at the net, and disputes give a best and a worst case', async () => {
  const { as, bill } = await createBooks([{ code: 'DEUONE', inbound: { monthly: { flatFee: '10' } } }]);
  await bill({ charges: '100', taxes: '20', disputed: '7' });
  await bill({ direction: 'outbound', charges: '40', disputed: '3' });
  const { total } = await nettingReport(as('finance'), OCTOBER);
  expect(totalsOf(total)).toMatchObject({ net: '92.00', best: '99.00', worst: '89.00' });
  expect(bridgeOf(total).map((step) => step.reaches)).toEqual(['127.00', '84.00', '80.00', '80.00', '92.00']);
});

test('the forecast runs on at the daily average, and shows the coming shortfall', async () => {
  const { as, bill } = await createBooks([{ code: 'DEUONE', inbound: { taxes: [], monthly: { commitment: '400' } } }]);
  await bill({ charges: '100', day: '2026-10-10' });
  const report = await nettingReport(as('finance', null, '2026-10-11T12:00:00Z'), OCTOBER);
  expect(report.commitments).toMatchObject([{ committed: '400.00', reached: '100.00', forecast: '310.00' }]);
  expect([totalsOf(report.total).net, totalsOf(report.forecast!).net]).toEqual(['100.00', '400.00']);
});

test('a partner sees only its own figures, from its own side', async () => {
  const { as, bill } = await createBooks([{ code: 'DEUONE' }, { code: 'DEUTWO' }]);
  await bill({ charges: '100', disputed: '7' });
  await bill({ partner: 'DEUTWO', charges: '999' });
  const partner = as('partner', 'DEUONE');
  const report = await nettingReport(partner, OCTOBER);
  expect(totalsOf(report.total)).toMatchObject({
    receivable: '0.00',
    payable: '100.00',
    net: '-100.00',
    disputedPayable: '7.00',
  });
  expect(report.days.at(-1)?.running).toBe('-100.00');
  expect(await nettingReport(partner, { ...OCTOBER, partner: 'DEUTWO' })).toMatchObject({ rows: [], days: [] });
  expect(await listDayFiles(partner, { ...OCTOBER, partner: 'DEUTWO' }, '2026-10-15')).toEqual([]);
  expect((await positions(partner, { period: '2026-10' })).map((position) => position.partner)).toEqual(['DEUONE']);
});
