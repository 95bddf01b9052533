import { buffer } from 'node:stream/consumers';
import { Readable } from 'node:stream';
import { parse } from 'csv-parse/sync';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { bill } from '@/lib/demo/faults';
import { Forbidden, NotFound } from '@/lib/core/errors/refusal';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { add, compare, subtract, sum } from '@/lib/core/money/decimal';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { DEMO_PARTNERS, SELF } from '@/lib/demo/cast';
import { recordsOf, visitsOn } from '@/lib/demo/traffic';
import { compareFiles, getComparison, changeList } from '@/lib/clearing/review/compare-files';
import { exportFileTab } from '@/lib/clearing/review/exports';
import { listFileJobs, startWork } from '@/lib/clearing/review/file-jobs';
import { billedList } from './list-billed';
import { differenceList } from './list-differences';
import { fileList } from '@/lib/clearing/review/list-files';
import { readCalendar } from '@/lib/clearing/review/read-calendar';
import { readDiff } from './read-diff';
import { readSession } from './read-session';
import { billingSearchList, ownSessionSearchList } from './search-sessions';
import { compareFields } from '@/lib/clearing/files/session-fields';
import { tasks } from '@/lib/clearing/review/tasks';
import { createScene, DAY, NOW, type Scene } from '@/lib/clearing/testing/scene';
import { listTodos } from '@/lib/clearing/review/todos';
import { unbilledList } from './unbilled';
import { getFile } from '@/lib/clearing/visibility/visible-files';

let scene: Scene;
beforeEach(async () => void (scene = await createScene()));
afterEach(() => scene.close());

/** Records 1 to 60 are at the earlier price, 61 is under-billed, 62 unknown, and our 70th session is not billed. */
async function faultyFile() {
  const day = await scene.dayOn('JPNSOR', 70);
  const { visits, agreed } = day;
  await day.record(visits.filter((_, index) => index !== 61));
  const old = { ...agreed, network: { ...agreed.network, tariffs: DEMO_PARTNERS[0].earlierTariffs! } };
  const sessions = visits
    .slice(0, 69)
    .map((visit, index) => bill(index === 60 ? { ...visit, download: 1000 } : visit, index < 60 ? old : agreed));
  return { ...day, sessions, id: await day.send(sessions) };
}

const csvOf = async (table: { body: AsyncIterable<Uint8Array> }) =>
  parse(await buffer(table.body), { bom: true, columns: true }) as Record<string, string>[];

describe('the diff', () => {
  test('bridges from billed to what is owed, and shows what is under-billed and unbilled', async () => {
    const { id, visits, agreed, send } = await faultyFile();
    const file = await getFile(scene.admin, id);
    const { bridge, unbilled } = await readDiff(scene.admin, id);
    expect(bridge.reasons.map(({ code, sessions }) => [code, sessions])).toEqual([
      ['UNKNOWN_SESSION', 1],
      ['WRONG_RATE', 60],
    ]);
    expect(bridge.accepted).toEqual({ sessions: 8, amount: add(file.owedCharges, file.owedTaxes) });
    expect(subtract(bridge.billed.amount, sum(bridge.reasons.map(({ amount }) => amount)))).toBe(
      bridge.accepted.amount,
    );
    expect([bridge.underBilled.sessions, unbilled?.sessions]).toEqual([1, 1]);
    expect((await unbilledList(scene.admin, file).page()).rows.map((row) => row.multiSessionId)).toEqual([
      visits[69].multiSessionId,
    ]);

    await send([bill(visits[69], agreed)]);
    expect((await readDiff(scene.admin, id)).unbilled?.sessions).toBe(0);
  });

  test('pages by key in every order, and filters', async () => {
    const { id, visits } = await faultyFile();
    for (const sort of ['record', '-billed', 'expected', '-difference']) {
      const first = await (await differenceList(scene.admin, id)).page({ sort });
      const second = await (await differenceList(scene.admin, id)).page({ sort, cursor: first.nextCursor });
      const rows = [...first.rows, ...second.rows];
      expect([new Set(rows.map((row) => row.recordNumber)).size, rows.length, second.nextCursor]).toEqual([
        61,
        61,
        null,
      ]);
      if (sort === '-billed') expect(rows).toEqual(rows.toSorted((a, b) => compare(b.billed, a.billed)));
    }
    const records = async (filter: object) =>
      (await (await differenceList(scene.admin, id)).rows({ ...filter })).map((row) => row.recordNumber);
    expect(await records({ code: 'UNDER_BILLED' })).toEqual([61]);
    expect(await records({ subscriber: visits[4].subscriber.toUpperCase(), nas: visits[4].nas })).toContain(5);
    expect(await records({ subscriber: '%' })).toEqual([]);
    const [dearest] = (await (await differenceList(scene.admin, id)).page({ sort: '-billed' })).rows;
    expect(await records({ min: dearest.billed })).toEqual([dearest.recordNumber]);
    expect(await records({ min: `${dearest.billed.replace('.', ',')}00` })).toEqual([dearest.recordNumber]);
    expect(await records({ sort: 'z', min: '' })).toHaveLength(61);
    await expect(records({ min: '1,234' })).rejects.toThrow('min: “1,234” can mean 1234 or 1.234');
    await expect(records({ code: 'y' })).rejects.toThrow('code: “y” is not one of');
  });

  test('shows a session beside ours, with its segments and the arithmetic of the expected amount', async () => {
    const { id, visits } = await faultyFile();
    const index = visits.findIndex(({ duration }) => duration >= 3000);
    const { fields, segments, arithmetic, difference } = await readSession(scene.admin, id, index + 1);
    expect(fields.filter(({ differs }) => differs).map(({ label }) => label)).toEqual([
      'Volume M3 charge',
      'Tax 1',
      'Total',
    ]);
    expect(segments.map(({ state }) => state)).toEqual(['continued', 'stopped']);
    expect(compare(arithmetic!.total, difference!.expected)).toBe(0);
  });

  test('is exported whole, under its filter', async () => {
    const { id } = await faultyFile();
    const rows = await csvOf(await exportFileTab(scene.admin, id, { code: 'WRONG_RATE' }));
    expect(rows.map((row) => row.Cause)).toEqual(Array(60).fill('Price of an earlier version'));
  });

  test('of a large file is analysed by a job, not by the page', { timeout: 120_000 }, async () => {
    const { visits, agreed, record, send } = await scene.dayOn('MYSKIL', 2001);
    await record(visits);
    const id = await send(
      visits.map((visit, index) => bill(visit, index < 5 ? { ...agreed, exchangeRate: '1' } : agreed)),
    );
    expect(await readDiff(scene.admin, id)).toMatchObject({ analysing: true, causes: [] });
    await runPendingJobs(scene.admin, scene.url, tasks);
    expect(await readDiff(scene.admin, id)).toMatchObject({
      analysing: false,
      causes: [{ kind: 'exchange_rate', sessions: 5 }],
      unbilled: { sessions: 0 },
    });
    expect(await (await billedList(scene.admin, id)).rows()).toHaveLength(2001);
  });
});

describe('work on a file', () => {
  test('a whole cause is accepted by hand, and an accepted session rejected', async () => {
    const { id } = await faultyFile();
    const manager = scene.ctx('manager', null, NOW);
    const [{ key }] = (await readDiff(manager, id)).causes;
    const accept = {
      type: 'verdict',
      fileId: id,
      verdict: 'accept',
      reason: 'Goodwill',
      choice: { differences: { cause: key } },
    } as const;
    await expect(startWork(scene.ctx('finance'), accept, true)).rejects.toThrow(Forbidden);
    expect(await startWork(manager, accept, true)).toBe('Accepted 60 sessions by hand.');
    await startWork(manager, { ...accept, verdict: 'reject', code: 'NOT_AUTHORIZED', choice: { records: [65] } }, true);
    expect((await readDiff(manager, id)).causes.map(({ kind, sessions }) => [kind, sessions]).sort()).toEqual([
      ['by_hand', 1],
      ['unexplained', 1],
    ]);
  });

  test('a job runs once, and reports what it did or why it could not', async () => {
    const manager = scene.ctx('manager', null, NOW);
    const titles = async () => (await listTodos(manager)).map(({ title }) => title);
    expect(await titles()).toEqual(['Clear yesterday']);
    for (let clicks = 0; clicks < 2; clicks++) await startWork(manager, { type: 'clear', day: '2026-10-24' }, false);
    expect(await listFileJobs(manager, 'files')).toMatchObject([{ state: 'queued' }]);
    await runPendingJobs(scene.admin, scene.url, tasks);
    expect(await listFileJobs(manager, 'files')).toMatchObject([
      { state: 'done', message: 'Wrote 6 files with 0 sessions.' },
    ]);
    expect(await titles()).toEqual([]);

    await startWork(manager, { type: 'clear', day: '2026-10-25' }, false);
    await runPendingJobs(scene.admin, scene.url, tasks);
    expect(await listFileJobs(manager, 'files')).toMatchObject([
      { state: 'failed', message: expect.stringContaining('2026-10-25') },
    ]);
  });
});

describe('a partner', () => {
  test('sees no verdict before the release, and none of our notes after it', async () => {
    const { id, visits } = await faultyFile();
    await startWork(
      scene.admin,
      { type: 'verdict', fileId: id, verdict: 'accept', reason: 'Our own note', choice: { records: [1] } },
      true,
    );
    const sora = scene.ctx('partner', 'JPNSOR', NOW);
    const everything = async () =>
      JSON.stringify([
        await fileList(sora).rows(),
        await readDiff(sora, id),
        await (await differenceList(sora, id)).rows(),
        await (await differenceList(sora, id)).rows({ code: 'UNDER_BILLED' }),
        await (await billedList(sora, id)).rows(),
        await readSession(sora, id, 1),
        await readSession(sora, id, 2),
        await readSession(sora, id, 61),
        await billingSearchList(sora).page({ q: visits[1].mac }),
        await csvOf(await exportFileTab(sora, id, {})),
      ]);
    expect(await everything()).not.toMatch(/WRONG_RATE|UNKNOWN_SESSION|UNDER_BILLED|Our own note|"hasHomeRecord":true/);
    expect(await getFile(sora, id)).toMatchObject({
      state: 'checking',
      sentByReader: true,
      rejectedSessions: 0,
      owedCharges: '0',
    });
    expect((await fileList(sora).page({ state: 'disputed' })).rows).toEqual([]);

    await releaseAnswer(scene.admin, id);
    expect(await everything()).not.toMatch(/UNDER_BILLED|Our own note|"unbilled"|"attributes"/);
    expect((await readDiff(sora, id)).causes[0]).toMatchObject({ kind: 'earlier_version', sessions: 59 });
    await expect(exportFileTab(sora, id, { tab: 'unbilled' })).rejects.toThrow(Forbidden);
    expect(() => ownSessionSearchList(sora)).toThrow(Forbidden);
  });

  test("sees nothing of another partner's", async () => {
    const { id, visits } = await faultyFile();
    const answer = await releaseAnswer(scene.admin, id);
    const comparison = await compareFiles(scene.admin, id, { fileId: answer.id });
    const other = scene.ctx('partner', 'DEUELB', NOW);
    for (const read of [
      () => getFile(other, answer.id),
      () => readDiff(other, id),
      async () => (await differenceList(other, id)).page({}),
      async () => (await billedList(other, id)).rows(),
      () => readSession(other, id, 1),
      () => exportFileTab(other, id, {}),
      () => compareFiles(other, id, { fileId: answer.id }),
      async () => (await changeList(other, comparison)).page(),
    ]) {
      await expect(read()).rejects.toThrow(NotFound);
    }
    expect((await fileList(other).page({ partner: 'JPNSOR' })).rows).toEqual([]);
    expect((await billingSearchList(other).page({ q: visits[0].multiSessionId })).rows).toEqual([]);
  });
});

describe('a comparison', () => {
  const summaryOf = async (id: number) => (await getComparison(scene.admin, id)).summary;

  test('of two revisions, and of a bill with its reject, goes field by field', async () => {
    const { id, visits, agreed, sessions, send } = await faultyFile();
    const answer = await releaseAnswer(scene.admin, id);
    expect(await summaryOf(await compareFiles(scene.admin, id, { fileId: answer.id }))).toMatchObject({
      added: 0,
      removed: 0,
      changed: 61,
      same: 8,
    });

    const revised = [bill(visits[0], agreed), ...sessions.slice(2), bill(visits[69], agreed)];
    const revision = await send(revised, {
      name: 'DCC_JPNSORUSAMER_000001',
      createdAt: scene.stage.time('2026-10-22', 0),
    });
    const comparison = await compareFiles(scene.admin, id, { fileId: revision });
    const { rows } = await (await changeList(scene.admin, comparison)).page();
    expect(rows.map(({ change, multiSessionId }) => [change, multiSessionId])).toEqual([
      ['changed', visits[0].multiSessionId],
      ['removed', visits[1].multiSessionId],
      ['added', visits[69].multiSessionId],
    ]);
    expect(
      compareFields(rows[0].leftSide, rows[0].rightSide)
        .filter(({ differs }) => differs)
        .map(({ label }) => label),
    ).toEqual(['Volume M3 charge', 'Tax 1', 'Total']);
  });

  test('takes an X3 that is brought for it, and says why it cannot take something else', async () => {
    const { id, visits } = await faultyFile();
    const x5 = (await readWholeBlob(scene.db, (await getFile(scene.admin, id)).blobId!)).toString();
    const x3 = x5
      .replace(/(<\/?)X5/g, '$1X3')
      .replace(/<Trailer>[^]*<\/Trailer>/, '')
      .replace(`>${visits[2].upload}<`, '>1<');
    const upload = (name: string, text: string) =>
      compareFiles(scene.admin, id, { name, content: Readable.from([Buffer.from(text)]) });
    expect(await summaryOf(await upload('own.xml', x3))).toMatchObject({ added: 0, removed: 0, changed: 1, same: 68 });
    expect(await listFileJobs(scene.admin, `comparison:${await upload('notes.txt', 'Hello')}`)).toMatchObject([
      { state: 'failed', message: expect.stringContaining('notes.txt is not a clearing file') },
    ]);
  });

  test("of our X4 with its month's X5 files finds them equal", async () => {
    const visits = visitsOn(scene.random, '2026-09-10', 9, { home: DEMO_PARTNERS[0], visited: SELF });
    await ingestAccounting(scene.admin, [visits.flatMap((visit) => recordsOf(visit, SELF))], 'detail');
    await clearDay(scene.admin, { day: '2026-09-10', partner: 'JPNSOR' });
    const x4 = (await closeMonth(scene.admin, { period: '2026-09' })).files.find(
      ({ partner }) => partner === 'JPNSOR',
    )!;
    expect(await summaryOf(await compareFiles(scene.admin, x4.id, { month: true }))).toMatchObject({
      added: 0,
      removed: 0,
      changed: 0,
      same: 2,
    });
  });
});

test('a session is found by either ID, its subscriber, or its MAC in any spelling', async () => {
  const { visits } = await faultyFile();
  const { multiSessionId, sessionId, subscriber, mac } = visits[7];
  for (const text of [multiSessionId, sessionId, ` ${subscriber} `, mac.toLowerCase().replace(/(..)(?=.)/g, '$1:')]) {
    expect(
      (await billingSearchList(scene.admin).page({ q: text })).rows.map(({ session }) => session.multiSessionId),
    ).toContain(multiSessionId);
    expect(
      (await ownSessionSearchList(scene.admin).page({ q: text })).rows.map((session) => session.multiSessionId),
    ).toContain(multiSessionId);
  }
});

test('the calendar tells acknowledged, rejected, unanswered, late and missing days apart', async () => {
  const sendDay = async (day: string) => {
    const { visits, agreed, record, send } = await scene.dayOn('JPNSOR', 2, day);
    await record(visits);
    return send(visits.map((visit) => bill(visit, agreed)));
  };
  await releaseAnswer(scene.admin, await sendDay('2026-10-18'));
  const { id } = await faultyFile();
  await releaseAnswer(scene.admin, id);
  scene.stage.nextName('DCC', 'JPNSOR');
  await sendDay('2026-10-22');
  await clearDay(scene.admin, { day: DAY, partner: 'JPNSOR' });

  const daysOf = async (direction: 'inbound' | 'outbound') =>
    (await readCalendar(scene.admin, { period: '2026-10', direction })).find(({ partner }) => partner === 'JPNSOR')!
      .days;
  const received = await daysOf('outbound');
  expect(received.slice(17, 25).map(({ state }) => state)).toEqual([
    'acknowledged',
    'covered',
    'rejected',
    'missing',
    'sent',
    'missing',
    'due',
    'none',
  ]);
  expect(received[19]).toMatchObject({ fileId: id, late: false });
  expect((await daysOf('inbound'))[19]).toMatchObject({ state: 'sent', late: true });
});
