import { expect, test } from 'vitest';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { loadReadiness } from './load-readiness';

test('only a test file that is acknowledged meets R-[RG-23]', async () => {
  const s = await scenario();
  const state = async () => (await loadReadiness(s.ctx, 1)).items.find(({ id }) => id === 'RG-23')?.state;
  const header = { isTest: true };
  await s.ingest(outbound('live'), outbound('known'));
  await releaseAnswer(s.ctx, (await s.receive(1, [billed('live')])).id);
  await releaseAnswer(s.ctx, (await s.receive(1, [billed('known', {}, '9')], { header })).id);
  const sound = await s.receive(2, [billed('known')], { header });
  expect(await state()).toBe('failed');
  await releaseAnswer(s.ctx, sound.id);
  expect(await state()).toBe('met');
});
