import { expect, test } from 'vitest';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { proposeVersion } from '@/lib/contracts/agreements/negotiate';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, inbound, NETWORK, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { explainCharge } from './explain-charge';
import { postAmendments } from './post-amendments';
import { previewAmendment } from './preview-amendment';
import { agreementId, billedMonth, draft, on, position, posted, priced, sign } from './testing/amend';
import { whatIf } from './what-if';

test('a backdated price posts what its preview showed, once, and leaves the file as billed', async () => {
  const s = await billedMonth();
  await draft(s, '2026-10-10', '0.6');
  expect((await previewAmendment(s.ctx, agreementId)).lines).toEqual([
    {
      partner: 'THEMOP',
      direction: 'inbound',
      period: '2026-10',
      currency: 'EUR',
      sessions: 2,
      charge: '-0.80',
      tax: '-0.08',
    },
  ]);
  await sign(s);
  await Promise.all([postAmendments(s.ctx), postAmendments(s.ctx)]);
  expect(await postAmendments(s.ctx)).toBe(0);
  expect(await posted(s)).toEqual(['2026-10 inbound -0.80 -0.08']);
  expect(await s.reload(s.file)).toMatchObject({ charges: s.file.charges, owedCharges: s.file.owedCharges });

  // A session billed after the signature has the new price in its file, and no adjustment.
  await s.ingest(inbound('d', on('2026-10-11')));
  await s.clear('2026-10-11');
  await postAmendments(s.ctx);
  expect((await position(s)).receivable).toBe('3.08');
});

test('a second backdated version posts only the rest', async () => {
  const s = await billedMonth();
  for (const [from, price] of [
    ['2026-10-10', '0.6'],
    ['2026-10-10', '1'],
  ]) {
    await draft(s, from, price);
    await sign(s);
    await postAmendments(s.ctx);
  }
  expect(await posted(s)).toEqual(['2026-10 inbound -0.80 -0.08', '2026-10 inbound 0.80 0.08']);
  expect((await position(s)).receivable).toBe('3.30');
});

test('a session that is rejected afterwards takes its share of the adjustment with it', async () => {
  const s = await billedMonth();
  await draft(s, '2026-10-10', '0.6');
  await sign(s);
  await postAmendments(s.ctx);
  await s.answer(1, s.file, { rejects: { 2: 'b' } });
  await postAmendments(s.ctx);
  expect((await position(s)).receivable).toBe('1.76');
});

test('their answered bill is adjusted, but not where they had already billed the new price', async () => {
  const s = await scenario();
  const day = on('2026-10-10');
  await s.ingest(outbound('a', day), outbound('b', day));
  const file = await s.receive(1, [billed('a', day), billed('b', day, '0.6')]);
  await releaseAnswer(s.ctx, file.id);
  await draft(s, '2026-10-01', '0.6');
  await sign(s);
  await postAmendments(s.ctx);
  expect(await posted(s)).toEqual(['2026-10 outbound -0.40 -0.04']);
  expect((await position(s)).payable).toBe('1.32');
});

test('a closed month stands, and the difference counts in the next; a set-up file can bring the version', async () => {
  const s = await billedMonth();
  await closeMonth(s.ctx, { period: '2026-10' });
  await importSetup(s.ctx, setup([version(), version({ effectiveFrom: '2026-10-01' }, priced('2'))]));
  await postAmendments(s.ctx);
  expect((await position(s)).receivable).toBe('3.30');
  expect((await position(s, '2026-11')).receivable).toBe('3.30');
  expect(await posted(s)).toEqual(['2026-11 inbound 3.00 0.30']);
});

test('a currency or the decimal places cannot be backdated over billed files', async () => {
  const s = await billedMonth();
  await draft(s, '2026-10-01', '1', { decimalPlaces: 4 });
  await expect(proposeVersion(s.ctx, { agreementId })).rejects.toThrow('is already billed under the present terms');
});

test('what-if rates a past month under a draft, with its monthly terms, by direction', async () => {
  const s = await billedMonth();
  await s.ingest(outbound('x', on('2026-10-10')));
  await startAmendment(s.ctx, { agreementId, effectiveFrom: '2026-12-01' });
  const networks = { USUSUS: { ...NETWORK, ...priced('2') }, THEMOP: { ...NETWORK, monthly: { flatFee: '10' } } };
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom: '2026-12-01', networks }));
  expect(await whatIf(s.ctx, { agreementId, period: '2026-10' })).toMatchObject([
    { direction: 'inbound', sessions: 3, asAgreed: '3.30', asDrafted: '6.60', difference: '3.30' },
    { direction: 'outbound', sessions: 1, asAgreed: '1.10', asDrafted: '12.10', difference: '11.00' },
  ]);
});

test('the calculator shows each step from usage to charge', () => {
  const tariffs = [{ chargeType: 'Time', unit: 'S0', price: '0.06', per: '60', increment: '6', minimum: '' }];
  const typed = {
    download: '0',
    upload: '0',
    minutes: '1.05',
    kilobyte: '1000',
    decimalPlaces: '4',
    exchangeRate: '1.25',
  };
  expect(explainCharge({ ...typed, network: { ...NETWORK, tariffs } })).toEqual({
    lines: [
      {
        title: '0.06 EUR per 60 seconds',
        steps: [
          '63 seconds, rounded up: 63 seconds',
          'Raised to the next step: 66 seconds',
          '66 × 0.06 ÷ 60 ÷ 1.25, to 4 places',
        ],
        amount: '0.0528',
      },
      { title: 'Tax: National, 10%', steps: ['10% of 0.0528, to 4 places'], amount: '0.0053' },
    ],
    total: '0.0581',
  });
  expect(explainCharge({ ...typed, network: NETWORK, exchangeRate: '0' })).toBe(
    'Give an exchange rate to see the charge.',
  );
});
