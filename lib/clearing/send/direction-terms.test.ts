import { expect, test } from 'vitest';
import { diffTerms } from '@/lib/contracts/agreements/terms/describe-terms';
import { exportOwnSetup } from '@/lib/contracts/agreements/export/export-setup';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { termsSchema } from '@/lib/contracts/agreements/terms/terms';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { billed, inbound, NETWORK, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';

const differing = (ours, theirs, values = {}) =>
  version({ ...values, networks: { USUSUS: { ...NETWORK, ...ours }, THEMOP: { ...NETWORK, ...theirs } } });

test('our files follow our network’s terms, and the partner’s are checked by its own', async () => {
  const ours = { fileCurrency: 'USD', decimalPlaces: 4, pegDay: 5 };
  const s = await scenario(setup([differing(ours, { tolerance: { charge: '0.5' } })]));
  await importRates(s.ctx, [{ date: '2026-09-05', base: 'USD', quote: 'EUR', rate: '0.75' }], 'test');
  await s.ingest(inbound('a'), outbound('x'), outbound('y'));
  // 1.00 EUR at 0.75 to the dollar.
  expect(await s.clear('2026-10-10')).toMatchObject([{ currency: 'USD', charges: '1.3333', taxes: '0.1333' }]);

  const file = await s.receive(1, [billed('x', {}, '1.5'), billed('y', {}, '1.51')]);
  expect(file).toMatchObject({ currency: 'EUR', decimalPlaces: 2 });
  expect((await s.verdicts(file)).filter((verdict) => verdict.includes('WRONG'))).toEqual(['y WRONG_RATE open']);
  const inOurCurrency = await s.receive(2, [], { header: { fileCurrency: 'USD' } });
  expect(inOurCurrency.fileErrors[0].detail).toContain('the agreed currency is EUR');
});

test('a network’s own terms round-trip, and its currencies change only on the first of a month', async () => {
  const first = differing({ paymentTermsDays: 45 }, { paymentCurrency: 'JPY', tolerance: { volumeBytes: 7 } });
  const s = await scenario(setup([first]));
  const exported = JSON.parse(JSON.stringify(await exportOwnSetup(s.ctx)));
  expect(exported.agreements[0].versions[0].networks).toEqual(first.networks);
  const midMonth = differing({}, { paymentCurrency: 'USD' }, { effectiveFrom: '2026-12-15' });
  await expect(importSetup(s.ctx, setup([first, midMonth]))).rejects.toThrow('only on the first of a month');
});

test('a diff names only the direction that changes', () => {
  const [before, after] = [version(), differing({}, { disputeWindowDays: 20 })].map((each) => termsSchema.parse(each));
  expect(diffTerms(before, after, { USUSUS: 'Us', THEMOP: 'Them' })).toEqual([
    { section: 'Roaming on Them (THEMOP)', label: 'Dispute window', before: '60 days', after: '20 days' },
  ]);
});
