import { eq, inArray, sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { rawSql } from '@/db/client';
import { readMigrations } from '@/db/migrate';
import { billedSessions, clearingFiles, differences } from '@/db/schema/clearing';
import { disputeCases } from '@/db/schema/disputes';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { receiveBill } from '@/lib/clearing/receive/receive-bill';
import { releaseAllAnswers, releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario, setup, version, x5 } from '@/lib/clearing/testing/scenario';
import { getCase, caseSessionList } from '@/lib/clearing/disputes/get-case';
import { caseList } from '@/lib/clearing/disputes/list-cases';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { syncAllCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { findRecords } from '@/lib/workflows/search/find-records';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { notificationList } from '@/lib/core/notifications/list-notifications';
import { perform } from '@/lib/api/calls/operation';
import { readPositionCall } from '@/lib/api/operations/money';
import { listDayFiles } from '@/lib/settlement/netting/netting-days';
import { nettingReport } from '@/lib/settlement/netting/netting-report';
import { positions } from '@/lib/settlement/books/positions';
import { epochOf } from '@/lib/core/time/calendar';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { billedList } from '@/lib/clearing/diff/list-billed';
import { differenceList } from '@/lib/clearing/diff/list-differences';
import { fileList } from '@/lib/clearing/review/list-files';
import { readDiff } from '@/lib/clearing/diff/read-diff';
import { readSession } from '@/lib/clearing/diff/read-session';

const NOW = '2026-11-05T10:00:00Z';
const MONTHS = { from: '2026-10', to: '2026-11' };
const records = (...numbers) => inArray(billedSessions.recordNumber, numbers);

async function install(terms = {}) {
  const s = await scenario(setup([version({ disputeWindowDays: 90 }, terms)]));
  const partner = s.t.ctx('partner', 'THEMOP', NOW);
  return {
    ...s,
    partner,
    judge: (file, verdict, where = undefined) =>
      overrideVerdicts(s.ctx, { fileId: file.id, where, verdict, code: 'WRONG_RATE', reason: 'Our note' }),
    /** Everything about files, disputes and netting that the partner can ask for. */
    async seen() {
      await syncAllCases(s.ctx);
      const files = (await fileList(partner).page({})).rows;
      const cases = await caseList(partner).rows({ view: 'all' });
      const each = (rows, read) => Promise.all(rows.map(({ id }) => read(partner, id)));
      return {
        files,
        diffs: await each(files, readDiff),
        differences: await each(files, async (ctx, id) => (await differenceList(ctx, id)).rows()),
        sessions: await each(files, async (ctx, id) => (await billedList(ctx, id)).rows()),
        cases: await each(cases, getCase),
        caseSessions: await each(cases, async (ctx, id) => (await caseSessionList(ctx, id)).rows()),
        notices: await notificationList(partner).rows(),
        netting: await nettingReport(partner, MONTHS),
        october: await nettingReport(partner, { from: '2026-10', to: '2026-10' }),
        days: await Promise.all(files.map(({ day }) => listDayFiles(partner, MONTHS, day))),
        api: await perform(partner, readPositionCall, { params: {}, query: { period: '2026-10' } }),
      };
    },
  };
}

const payable = async (ctx, period = '2026-10') =>
  (await positions(ctx, { period })).map((each) => [each.payable, each.disputedPayable]).flat();

test("on the partner's side an unanswered bill counts as billed, monthly terms included", async () => {
  const s = await install({ monthly: { commitment: '10' } });
  await s.ingest(outbound('A'));
  const file = await s.receive(1, [billed('A'), billed('B'), billed('C')]);
  expect(await payable(s.ctx)).toEqual(['11.00', '2.20']);
  const before = await s.seen();
  expect(before.october.positions).toMatchObject([
    { receivable: '11.00', disputedReceivable: '0.00', inbound: { sessions: 3, terms: [{ charge: '7.00' }] } },
  ]);
  expect(before.days).toMatchObject([[{ isDraft: true, sessions: 3, owed: '3.30', disputed: '0' }]]);

  for (const verdict of ['accept', 'reject']) {
    await s.judge(file, verdict);
    expect(await s.seen()).toEqual(before);
  }
  await releaseAnswer(s.ctx, file.id);
  expect(await payable(s.partner)).toEqual(['11.00', '3.30']);
});

test('a late bill corrects a closed month as billed, and its draft cannot be frozen into the next', async () => {
  const s = await install();
  await s.receive(1, []);
  await releaseAllAnswers(s.ctx);
  await closeMonth(s.ctx, { period: '2026-10' });
  await s.ingest(outbound('A'));
  const late = await s.receive(2, [billed('A'), billed('B')]);
  expect(await payable(s.ctx, '2026-11')).toEqual(['1.10', '0.00']);
  expect(await payable(s.partner, '2026-11')).toEqual(['2.20', '0.00']);

  const december = s.t.ctx('admin', null, '2026-12-02T10:00:00Z');
  await expect(closeMonth(december, { period: '2026-11' })).rejects.toThrow('1 draft answer must be released');
  await releaseAnswer(s.ctx, late.id);
  await closeMonth(december, { period: '2026-11' });
  expect(await payable(s.partner, '2026-11')).toEqual(['1.10', '0.00']);
});

test('the answer to an upload is the same, whatever our draft says of the file that it revises', async () => {
  const answers = [];
  for (const known of [[], [outbound('A')]]) {
    const s = await install();
    await s.ingest(...known);
    const first = await receiveBill(s.partner, x5(1, [billed('A')]));
    const second = await receiveBill(s.partner, x5(1, [billed('A'), billed('B')], { revision: 2 }));
    answers.push({ first, second, seen: await s.seen() });
  }
  expect(answers[0].second).toMatchObject({ outcome: 'taken', message: expect.stringMatching(/^A revision/) });
  expect(answers[0].seen.api).toMatchObject([{ receivable: '2.20' }]);
  expect(answers[1]).toEqual(answers[0]);
});

test.for([
  ['a later file', [2, [billed('A'), billed('B')]]],
  ['a revision', [1, [billed('A'), billed('B')], { revision: 2 }]],
])('a rejected session that comes again in %s is corrected only once that is answered', async ([, bill]) => {
  const s = await install();
  await s.ingest(outbound('A'), outbound('B'));
  const first = await s.receive(1, [billed('A', {}, '2'), billed('B', {}, '2')]);
  await releaseAnswer(s.ctx, first.id);
  await syncAllCases(s.ctx);
  const second = await s.receive(...bill);
  expect(await payable(s.ctx)).toEqual(['2.20', '0.00']);
  const before = await s.seen();
  expect(JSON.stringify(before)).not.toContain('corrected');

  await s.judge(second, 'reject', records(2));
  expect(await s.seen()).toEqual(before);
  const live = await payable(s.ctx);
  expect((await verifyBooks(s.ctx)).ok).toBe(true);

  await releaseAnswer(s.ctx, second.id);
  expect((await s.verdicts(first))[0]).toBe('A WRONG_RATE corrected');
  expect(await payable(s.ctx)).toEqual(live);
  expect(await payable(s.partner)).toEqual(live);
  expect((await verifyBooks(s.ctx)).ok).toBe(true);
});

test('a reject that is released before the later bill stays in dispute until that is answered', async () => {
  const s = await install();
  await s.ingest(outbound('A'));
  const first = await s.receive(1, [billed('A', {}, '2')]);
  const second = await s.receive(2, [billed('A')]);
  await releaseAnswer(s.ctx, first.id);
  expect([await payable(s.ctx), await payable(s.partner)]).toEqual([
    ['1.10', '0.00'],
    ['1.10', '2.20'],
  ]);
  // The draft gives way to what both sides agree meanwhile.
  await s.resolve(first, 'settled', { amount: '1.50' });
  expect(await s.verdicts(second)).toEqual(['A DUPLICATE_SESSION open']);
  expect(await payable(s.ctx)).toEqual(['1.50', '1.10']);
  expect((await verifyBooks(s.ctx)).ok).toBe(true);
});

test('what a revision repeats of an upheld session counts once', async () => {
  const s = await install();
  const first = await s.receive(1, [billed('A')]);
  await releaseAnswer(s.ctx, first.id);
  await s.resolve(first, 'upheld');
  await s.receive(1, [billed('A'), billed('B')], { revision: 2 });
  expect(await payable(s.partner)).toEqual(['2.20', '0.00']);
});

test('the draft reject of a skipped number is not found', async () => {
  const s = await install();
  for (const number of [1, 3]) await s.receive(number, []);
  expect(await findRecords(s.ctx, '000002')).toHaveLength(1);
  expect(await findRecords(s.partner, '000002')).toEqual([]);
});

/** We expected 7.70 and 9.90: one is billed above that and accepted by hand, the other is under-billed. */
async function disputedAfterAcceptance() {
  const s = await install();
  await s.ingest(outbound('A', { upload: 0, download: 7e6 }), outbound('B', { upload: 0, download: 9e6 }));
  const file = await s.receive(1, [billed('A', { upload: 0, download: 20e6 }), billed('B')]);
  await s.judge(file, 'accept');
  const expected = await s.t.db.select().from(differences).orderBy(differences.recordNumber);
  expect(expected.map((row) => row.expected)).toEqual(['7.70', '9.90']);
  await releaseAnswer(s.ctx, file.id);
  await disputeSessions(s.partner, { fileId: file.id, wholeFile: true, title: 'A doubt', reason: 'We may be wrong' });
  const all = async () =>
    JSON.stringify([
      await s.seen(),
      await readSession(s.partner, file.id, 1),
      await readSession(s.partner, file.id, 2),
    ]);
  return { s, file, all };
}
const PRIVATE = /\b7\.7|\b9\.9|\b17\.6|\b8\.8|\b[79]000000\b|Our note/;

test('a session that was accepted and is disputed later does not show what we had expected', async () => {
  const { all } = await disputedAfterAcceptance();
  expect(await all()).not.toMatch(PRIVATE);
});

test('nor does one that the first release stored', async () => {
  const { s, file, all } = await disputedAfterAcceptance();
  await s.t.db.update(differences).set({ expected: '7.70' });
  await s.t.db
    .update(clearingFiles)
    .set({ byCode: sql`jsonb_set(by_code, '{0,expected}', '"17.60"')` })
    .where(eq(clearingFiles.id, file.id));
  await s.t.db
    .update(disputeCases)
    .set({ openExpected: '8.80', tally: sql`jsonb_set(tally, '{0,expected}', '"8.80"')` });
  await readDiff(s.ctx, file.id);
  // An archived file keeps its last analysis, and no job looks at its cases again.
  await s.t.db.update(clearingFiles).set({ archived: true });
  expect(await all()).toMatch(PRIVATE);

  const { text } = readMigrations().find(({ name }) => name.endsWith('partner_views.sql'));
  await rawSql(s.t.db).unsafe(text.replace(/^alter table[^;]+;/gm, ''));
  expect(await all()).not.toMatch(PRIVATE);
});

test('our record is shown as the reject gave it, and not as it has become', async () => {
  const s = await install();
  const interim = { status: 'Interim', upload: 0, download: 3e6, duration: 30, time: epochOf('2026-10-10T09:00:00Z') };
  await s.ingest(outbound('A', interim));
  const final = { upload: 0, download: 8e6, duration: 90, time: interim.time + 60 };
  const file = await s.receive(1, [billed('A', { ...final, download: 9e6 })]);
  await releaseAnswer(s.ctx, file.id);
  await s.ingest(outbound('A', final));
  const download = async (ctx) => (await readSession(ctx, file.id, 1)).fields.find(({ label }) => label === 'Download');
  expect(await download(s.ctx)).toMatchObject({ left: '9000000', right: '8000000' });
  expect(await download(s.partner)).toMatchObject({ left: '9000000', right: '3000000' });
});

test('a gap in our accounting reads as unexplained, and no filter finds it', async () => {
  const s = await install();
  await s.ingest(
    outbound('D', { status: 'Interim', upload: 0, download: 1000, time: epochOf('2026-10-01T09:00:00Z') }),
  );
  const file = await s.receive(
    1,
    ['A', 'B', 'C', 'D'].map((id) => billed(id)),
  );
  await releaseAnswer(s.ctx, file.id);
  const ours = (await readDiff(s.ctx, file.id)).causes;
  expect(ours.map(({ kind }) => kind)).toEqual(['accounting_gap', 'accounting_gap']);

  const seen = await s.seen();
  expect(JSON.stringify([seen, await readSession(s.partner, file.id, 1)])).not.toMatch(/gap|no-stop|ends early|lost/i);
  const { causes } = seen.diffs[0];
  expect(causes).toMatchObject([
    { key: 'UNKNOWN_SESSION:unexplained', sessions: 3, atStake: ours[0].atStake },
    { key: 'USAGE_MISMATCH:unexplained', sessions: 1 },
  ]);
  expect(seen.cases.map(({ title }) => title).sort()).toEqual(causes.map(({ title }) => title).sort());
  const found = async (cause) => (await (await differenceList(s.partner, file.id)).page({ cause })).rows.length;
  expect([await found(causes[0].key), await found(ours[0].key), await found(ours[1].key)]).toEqual([3, 0, 0]);
});
