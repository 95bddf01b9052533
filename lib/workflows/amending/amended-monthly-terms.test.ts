import { expect, test } from 'vitest';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, inbound, outbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { nettingReport } from '@/lib/settlement/netting/netting-report';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { postAmendments } from './post-amendments';
import { previewAmendment } from './preview-amendment';
import { agreementId, on, position, priced, sign } from './testing/amend';

// In October three megabytes come in and two go out, billed at 1.00 each with ten per cent tax.
async function october(monthly) {
  const s = await scenario(setup([version({ effectiveFrom: '2026-10-01', expiresOn: '2026-10-31' }, { monthly })]));
  const day = on('2026-10-10');
  await s.ingest(inbound('a', day), inbound('b', day), inbound('c', day), outbound('x', day), outbound('y', day));
  await s.clear('2026-10-10');
  await releaseAnswer(s.ctx, (await s.receive(1, [billed('x', day), billed('y', day)])).id);
  return s;
}

async function amend(s, network) {
  const dates = { effectiveFrom: '2026-10-01', expiresOn: '2026-10-31' };
  await startAmendment(s.ctx, { agreementId, ...dates });
  await saveDraft(s.ctx, { agreementId }, version(dates, network));
  const preview = await previewAmendment(s.ctx, agreementId);
  await sign(s);
  await postAmendments(s.ctx);
  return preview;
}

const totals = async (s, period = '2026-10') => {
  const { receivable, payable } = await position(s, period);
  return [receivable, payable];
};
const brief = (lines) => lines.map(({ direction, charge, tax }) => `${direction} ${charge} ${tax}`);
const volume = { kind: 'backToFirst', tiers: [{ price: '0.5' }] };

test('volume terms replace a backdated tariff as they replace the billed one, and the preview says so', async () => {
  const s = await october({ volume });
  // 3 MB and 2 MB at 0.50, with tax.
  expect(await totals(s)).toEqual(['1.65', '1.10']);
  const preview = await amend(s, { ...priced('2'), monthly: { volume } });
  expect(brief(preview.lines)).toEqual(['inbound 3.00 0.30', 'outbound 2.00 0.20']);
  expect(brief(preview.monthly)).toEqual(['inbound -3.00 -0.30', 'outbound -2.00 -0.20']);
  expect(await totals(s)).toEqual(['1.65', '1.10']);

  const { invoices } = await closeMonth(s.ctx, { period: '2026-10' });
  expect(invoices).toMatchObject([{ subtotal: '1.50', tax: '0.15' }]);
  expect(await position(s, '2026-11')).toBeUndefined();
});

test('after the close, only what the month should have come to is posted, with a backdated tax', async () => {
  const s = await october({ volume });
  await closeMonth(s.ctx, { period: '2026-10' });
  const taxes = [{ id: '1', type: 'National', rateType: 'V', rate: '20' }];
  await amend(s, { ...priced('2'), taxes, monthly: { volume } });
  // The charges stay 1.50 and 1.00. Their tax doubles, from 0.15 and 0.10.
  expect(await totals(s)).toEqual(['1.65', '1.10']);
  expect(await totals(s, '2026-11')).toEqual(['0.15', '0.10']);

  const december = s.t.ctx('admin', null, '2026-12-05T10:00:00Z');
  await closeMonth(december, { period: '2026-11' });
  expect(await position(s, '2026-12')).toBeUndefined();
  expect((await verifyBooks(december)).checks.flatMap((check) => check.problems)).toEqual([]);
});

test('a backdated price counts towards a commitment', async () => {
  const s = await october({ commitment: '5' });
  expect(await totals(s)).toEqual(['5.50', '5.50']);
  await amend(s, { ...priced('2'), monthly: { commitment: '5' } });
  // 6.00 passes the commitment; 4.00 falls 1.00 short of it.
  expect(await totals(s)).toEqual(['6.60', '5.50']);
  const { commitments } = await nettingReport(s.ctx, { from: '2026-10', to: '2026-10' });
  expect(commitments.map(({ reached }) => reached)).toEqual(['6.00', '4.00']);
});

test('a price lowered after the close gives back nothing below the commitment', async () => {
  const s = await october({ commitment: '2.5' });
  await closeMonth(s.ctx, { period: '2026-10' });
  expect(await totals(s)).toEqual(['3.30', '2.75']);
  await amend(s, { ...priced('0.5'), monthly: { commitment: '2.5' } });
  // 3.00 falls to the commitment of 2.50. The other direction was there already.
  expect(await totals(s, '2026-11')).toEqual(['-0.55', '0.00']);
});
