import { expect, test } from 'vitest';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { acceptProposal, proposeVersion } from '@/lib/contracts/agreements/negotiate';
import { getOwnCopy } from '@/lib/contracts/agreements/partner-agreement';
import { billed, inbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { confirmPreview, seenOf } from './confirm-preview';
import { postAmendments } from './post-amendments';
import { previewAmendment } from './preview-amendment';
import { agreementId, billedMonth, draft, on, posted, priced } from './testing/amend';

const look = async (ctx) => seenOf(await getOwnCopy(ctx, agreementId), await previewAmendment(ctx, agreementId));
const confirm = (ctx, seen, command) => confirmPreview(ctx, agreementId, seen, command);

test('a backdated version is proposed and signed only with the terms and adjustments that were shown', async () => {
  const s = await billedMonth();
  const partner = s.t.ctx('partner', 'THEMOP', s.ctx.now());
  await draft(s, '2026-10-09', '2');
  const first = await look(s.ctx);
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom: '2026-10-09', noticeDays: 9 }, priced('2')));
  await expect(confirm(s.ctx, first, proposeVersion)).rejects.toThrow('The terms have changed');
  await confirm(s.ctx, await look(s.ctx), proposeVersion);

  const seen = await look(partner);
  await s.ingest(inbound('d', on('2026-10-11')));
  await s.clear('2026-10-11');
  await expect(confirm(partner, seen, acceptProposal)).rejects.toThrow('adjustments that signing posts have changed');
  const again = await look(partner);
  await s.clear('2026-10-12');
  expect(await confirm(partner, again, acceptProposal)).toBe(true);
  await postAmendments(s.ctx);
  expect(await posted(s)).toEqual(['2026-10 inbound 3.00 0.30']);
});

test("the partner's preview counts its unanswered bill as billed, whatever our draft verdict", async () => {
  const volume = (price) => ({ monthly: { volume: { kind: 'graduated', tiers: [{ price }] } } });
  const s = await scenario(setup([version({}, volume('1'))]));
  await s.receive(1, [billed('unknown to us', on('2026-10-10'))]);
  await startAmendment(s.ctx, { agreementId, effectiveFrom: '2026-10-01' });
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom: '2026-10-01' }, volume('3')));
  await proposeVersion(s.ctx, { agreementId });
  expect((await previewAmendment(s.ctx, agreementId)).monthly).toEqual([]);
  const theirs = await previewAmendment(s.t.ctx('partner', 'THEMOP', s.ctx.now()), agreementId);
  expect(theirs.monthly).toMatchObject([{ direction: 'outbound', charge: '2.00' }]);
});
