import { eq, sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { rawSql } from '@/db/client';
import { readMigrations } from '@/db/migrate';
import { differences } from '@/db/schema/clearing';
import { disputeCases, disputeEvents } from '@/db/schema/disputes';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { positions } from '@/lib/settlement/books/positions';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { releaseAnswer } from './release-answer';
import { billAgain, sendRevision } from './send-revision';
import { billed, idsIn, inbound, outbound, scenario } from '@/lib/clearing/testing/scenario';

type Scenario = Awaited<ReturnType<typeof scenario>>;

const problems = async (s: Scenario) => (await verifyBooks(s.ctx)).checks.flatMap((check) => check.problems);

/** What is owed and disputed, and each case's outcome, from books that verify. */
async function books(s: Scenario, direction = 'inbound') {
  await runPendingJobs(s.ctx, s.t.url);
  expect(await problems(s)).toEqual([]);
  const cases = await s.t.db.select().from(disputeCases).orderBy(disputeCases.id);
  const { owed, disputed } = await s.position(direction);
  return [owed, disputed, ...cases.map(({ outcome }) => outcome ?? 'open')];
}

/** Three sessions of 1.10, of which the partner rejects A. */
async function rejectedFile() {
  const s = await scenario();
  await s.ingest(inbound('A'), inbound('B'), inbound('C'));
  const [file] = await s.clear('2026-10-10');
  await s.answer(1, file, { rejects: { 1: 'A' } });
  await runPendingJobs(s.ctx, s.t.url);
  return { s, file };
}

describe.for([
  ['a revision', sendRevision],
  ['a further file', billAgain],
] as const)('a rejected session in %s of ours', ([, send]) => {
  test('stays in dispute until the partner accepts it', async () => {
    const { s, file } = await rejectedFile();
    const second = await send(s.ctx, { fileId: file.id });
    expect(await books(s)).toEqual(['2.20', '1.10', 'open']);
    expect((await s.t.db.select().from(disputeEvents)).at(-1)?.summary).toMatch(/^Billed again in .*DCC_USUSUSTHEMOP/);
    expect(await s.t.db.select().from(disputeCases)).toMatchObject([{ turn: 'partner' }]);
    await s.answer(2, second, { errors: ['DETAIL_REQUESTED'] });
    expect(await books(s)).toEqual(['2.20', '1.10', 'open']);
    await s.answer(1, second);
    expect(await books(s)).toEqual(['3.30', '0.00', 'corrected']);
  });

  test.for([{ rejects: { 1: 'A' } }, { errors: ['TOTALS_MISMATCH'] }])('is not owed after %j', async (answer) => {
    const { s, file } = await rejectedFile();
    const second = await send(s.ctx, { fileId: file.id });
    await s.answer(2, second, answer);
    expect((await s.verdicts(second))[0]).toMatch(/^A \w+ open$/);
    expect((await books(s))[0]).toBe(answer.errors && send === sendRevision ? '0.00' : '2.20');
  });

  test.for([
    ['withdrawn', '2.20', {}],
    ['upheld', '3.30', {}],
    ['settled', '2.75', { rejects: { 1: 'A' } }],
  ] as const)('and %s meanwhile keeps that outcome, whatever the answer', async ([outcome, owed, answer]) => {
    const { s, file } = await rejectedFile();
    const second = await send(s.ctx, { fileId: file.id });
    await s.resolve(file, outcome, { amount: '0.55' });
    expect(await books(s)).toEqual([owed, '0.00', outcome]);
    await s.answer(2, second, answer);
    expect(await books(s)).toEqual([owed, '0.00', outcome]);
  });

  test('after the close is a correction only once it is accepted', async () => {
    const { s, file } = await rejectedFile();
    const receivable = async (period: string) => (await positions(s.ctx, { period }))[0]?.receivable ?? '0.00';
    await closeMonth(s.ctx, { period: '2026-10' });
    const second = await send(s.ctx, { fileId: file.id });
    expect([await receivable('2026-10'), await receivable('2026-11')]).toEqual(['2.20', '0.00']);
    await closeMonth(s.t.ctx('admin', null, '2026-12-02T10:00:00Z'), { period: '2026-11' });
    await s.answer(1, second);
    expect([await receivable('2026-11'), await receivable('2026-12')]).toEqual(['0.00', '1.10']);
    expect(await problems(s)).toEqual([]);
  });

  test('that the first release counted as owed is put back in dispute by the upgrade', async () => {
    const { s, file } = await rejectedFile();
    const second = await send(s.ctx, { fileId: file.id });
    const right = [await s.reload(file), await s.reload(second)];
    await s.t.db.delete(differences).where(eq(differences.fileId, second.id));
    await s.t.db.update(differences).set({ outcome: 'corrected' });
    for (const { id } of right) await refreshFileSums(s.t.db, id);
    expect(await problems(s)).toEqual([expect.stringMatching(/^Session A of THEMOP was rejected in .* not answered/)]);

    const { text } = readMigrations().find(({ name }) => name.includes('second_billings'))!;
    await s.t.db.transaction((tx) => rawSql(tx).unsafe(text));
    expect([await s.reload(file), await s.reload(second)]).toEqual(right);
    expect(await books(s)).toEqual(['2.20', '1.10', 'open']);
  });
});

test('a session that awaits its answer is not billed a third time, nor withdrawn by a revision', async () => {
  const { s, file } = await rejectedFile();
  const again = await billAgain(s.ctx, { fileId: file.id });
  await expect(billAgain(s.ctx, { fileId: file.id })).rejects.toThrow('awaits its answer');
  expect(idsIn(await s.xml(await sendRevision(s.ctx, { fileId: file.id })))).toEqual(['B', 'C']);
  expect(await books(s)).toEqual(['2.20', '1.10', 'open']);
  await s.answer(1, again);
  expect(await books(s)).toEqual(['3.30', '0.00', 'corrected']);
});

test('a second revision waits for its own answer', async () => {
  const { s, file } = await rejectedFile();
  const second = await sendRevision(s.ctx, { fileId: file.id });
  await s.answer(2, second, { rejects: { 1: 'A' } });
  expect(await books(s)).toEqual(['2.20', '1.10', 'replaced', 'open']);
  const third = await sendRevision(s.ctx, { fileId: second.id });
  expect(await books(s)).toEqual(['2.20', '1.10', 'replaced', 'open']);
  await s.answer(1, third);
  expect(await books(s)).toEqual(['3.30', '0.00', 'corrected', 'corrected']);
});

describe.for([
  ['a revision', 1],
  ['a further file', 2],
] as const)("a partner's session that a person rejected, billed again in %s", ([, number]) => {
  const first = sql`billed_sessions.record_number = 1`;
  const judge = (s: Scenario, fileId: number, verdict: 'accept' | 'reject') =>
    overrideVerdicts(s.ctx, { fileId, verdict, code: 'NOT_AUTHORIZED', reason: 'A cloned device.', where: first });

  /** Our records agree with A, and lack X. */
  async function theirFile() {
    const s = await scenario();
    await s.ingest(outbound('A'));
    return { s, file: await s.receive(1, [billed('A'), billed('X')]) };
  }

  test('is rejected again, until a person accepts it', async () => {
    const { s, file } = await theirFile();
    await judge(s, file.id, 'reject');
    await releaseAnswer(s.ctx, file.id);
    const second = await s.receive(number, [billed('A')], { revision: 2 });
    expect(await s.verdicts(second)).toEqual(['A NOT_AUTHORIZED open']);
    expect((await books(s, 'outbound'))[0]).toBe('0.00');
    await judge(s, second.id, 'accept');
    await releaseAnswer(s.ctx, second.id);
    expect((await books(s, 'outbound'))[0]).toBe('1.10');
    expect((await s.verdicts(file))[0]).toBe('A NOT_AUTHORIZED corrected');
  });

  test('is rejected too if it was disputed after its answer', async () => {
    const { s, file } = await theirFile();
    await releaseAnswer(s.ctx, file.id);
    await disputeSessions(s.ctx, { fileId: file.id, recordNumbers: [1], title: 'Fraud', reason: 'Cloned' });
    const second = await s.receive(number, [billed('A')], { revision: 2 });
    const reject = await s.xml(await releaseAnswer(s.ctx, second.id));
    expect(reject).toContain('<Code>NOT_AUTHORIZED</Code><Detail>As in DCC_THEMOPUSUSUS_000001: Fraud</Detail>');
    expect(await books(s, 'outbound')).not.toContain('corrected');
    expect((await s.position('outbound')).owed).toBe('0.00');
  });
});
