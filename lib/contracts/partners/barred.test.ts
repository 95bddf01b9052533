import { expect, test } from 'vitest';
import { exportOwnSetup } from '@/lib/contracts/agreements/export/export-setup';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { billed, outbound, scenario, setup } from '@/lib/clearing/testing/scenario';
import { importBarred } from '@/lib/workflows/importing/import-lists';
import { barSubscriber, liftBar, barredList } from './barred';

const BAR = { subscriber: 'b@us.example', since: '2026-10-01' };
const REJECTED = ['A NOT_AUTHORIZED open'];

/** With a draft answer to a bill for that subscriber's session of 10 October. */
async function withDraft() {
  const s = await scenario();
  await s.ingest(outbound('A'));
  const file = await s.receive(1, [billed('A')]);
  return {
    ...s,
    draft: () => refreshBooks(s.ctx).then(() => s.verdicts(file)),
    lift: async (mistake, ctx = s.ctx) => liftBar(ctx, { id: (await barredList(ctx).rows())[0].id, mistake }),
  };
}

test('a bar that was cancelled, lifted or has run out can be set again from the same date', async () => {
  const s = await withDraft();
  const endings = [() => s.lift(true), () => s.lift(false, s.t.ctx('admin', null, '2026-10-05T00:00:00Z'))];
  await barSubscriber(s.ctx, { ...BAR, until: '2026-10-03', reason: 'Unpaid' });
  for (const end of [async () => {}, ...endings]) {
    await end();
    expect(await s.draft()).toEqual([]);
    expect(await barSubscriber(s.ctx, { ...BAR, reason: 'Stolen' })).toBe('renewed');
    expect(await s.draft()).toEqual(REJECTED);
    expect(await barSubscriber(s.ctx, BAR)).toBe('on record');
  }
  expect(await barredList(s.ctx).rows()).toMatchObject([{ until: null, reason: 'Stolen' }]);
});

test('a list or a set-up file bars again too, and says so', async () => {
  const s = await withDraft();
  const imports = [
    () => importBarred(s.ctx, [{ line: 2, ...BAR }]),
    () => importSetup(s.ctx, { ...setup(), barred: [BAR] }),
  ];
  await barSubscriber(s.ctx, BAR);
  for (const take of imports) {
    await s.lift(true);
    expect(await take()).toMatchObject({ changed: true, warnings: [expect.stringMatching(/again.*b@us.example/)] });
    expect(await s.draft()).toEqual(REJECTED);
    expect(await take()).toMatchObject({ changed: false, warnings: [] });
  }
  expect(await importBarred(s.ctx, [{ line: 2, ...BAR, until: '2026-10-05T00:00:00Z' }])).toMatchObject({
    changed: false,
    warnings: [expect.stringMatching(/stay barred.*b@us.example/)],
  });
});

test('our own set-up file brings no lifted bar back', async () => {
  const s = await withDraft();
  for (const mistake of [true, false]) {
    await barSubscriber(s.ctx, BAR);
    await s.lift(mistake, s.t.ctx('admin', null, '2026-10-05T01:02:03.456Z'));
    const exported = JSON.parse(JSON.stringify(await exportOwnSetup(s.ctx)));
    expect(await importSetup(s.ctx, exported)).toMatchObject({ barred: 0, warnings: [] });
    expect(await s.draft()).toEqual([]);
  }
});

test('lifting one of two bars says that the other holds', async () => {
  const s = await withDraft();
  await barSubscriber(s.ctx, { ...BAR, since: '2026-10-08' });
  await barSubscriber(s.ctx, BAR);
  const [later, earlier] = await barredList(s.ctx).rows();
  expect(await liftBar(s.ctx, { id: earlier.id, mistake: true })).toEqual({ stillBarred: true });
  expect(await s.draft()).toEqual(REJECTED);
  expect(await liftBar(s.ctx, { id: later.id, mistake: true })).toEqual({ stillBarred: false });
  expect(await s.draft()).toEqual([]);
});
