import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import type { TestDatabase } from '@/db/testing/database';
import { createInstall, monthFile, stopOf, type Code } from '@/e2e/support/installs';
import { dismissAlerts } from '@/lib/usage/alerts/close-alert';
import { alertList } from '@/lib/usage/alerts/list-alerts';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { jobList } from '@/lib/operations/health/jobs';
import { listAutomation, setAutomation } from './automation';
import { queueDueJobs } from './queue-due-jobs';
import { runSchedule } from './run-schedule';

async function install(self: Code = 'USAAUR', rates = true) {
  const t = await createInstall(self, { rates });
  onTestFinished(t.close);
  return t;
}
const at = (t: TestDatabase, time: string) => t.ctx('admin', null, `2026-${time}:00Z`);
const automate = (t: TestDatabase, settings: object = {}) =>
  setAutomation(at(t, '10-05T00:00'), { partner: 'JPNHIK', enabled: true, firstDay: '2026-10-05', ...settings });
const inbound = (id: string, end: string) => stopOf({ id, home: 'JPNHIK', visited: 'USAAUR', end: `2026-${end}:00Z` });
const outbound = (id: string, end: string) => stopOf({ id, home: 'USAAUR', visited: 'JPNHIK', end: `2026-${end}:00Z` });
const account = (t: TestDatabase, ...records: ReturnType<typeof stopOf>[]) =>
  ingestAccounting(at(t, '10-06T01:00'), [records], 'test');
const sent = async (t: TestDatabase, ...kinds: string[]) =>
  (await t.db.select().from(clearingFiles).orderBy(clearingFiles.id)).filter(
    ({ flow, kind }) => flow === 'sent' && kinds.includes(kind),
  );
const open = async (t: TestDatabase, kind: string) => (await alertList(t.ctx()).page({ kind })).rows;

const THEIR_SESSIONS = [outbound('A', '10-05T08:00'), outbound('B', '10-05T20:00')];

async function receiveTheirFile(t: TestDatabase) {
  const them = await install('JPNHIK');
  await account(them, ...THEIR_SESSIONS);
  const [file] = (await clearDay(at(them, '10-06T02:00'), { day: '2026-10-05' })).files;
  await importFile(at(t, '10-06T03:00'), { name: file.name, bytes: await readWholeBlob(them.db, file.blobId!) });
}

test('nothing happens to a partner until it is switched on; then days are cleared once, and caught up', async () => {
  const t = await install();
  await account(t, inbound('A', '10-05T10:00'), inbound('B', '10-07T10:00'));
  await runSchedule(at(t, '10-06T12:00'));
  expect([await sent(t, 'X5'), (await alertList(t.ctx()).page()).total]).toEqual([[], 0]);

  await automate(t);
  await runSchedule(at(t, '10-06T01:55'));
  expect(await sent(t, 'X5')).toEqual([]);
  for (let round = 0; round < 2; round++) await Promise.all([1, 2, 3].map(() => runSchedule(at(t, '10-08T02:00'))));
  expect(await sent(t, 'X5')).toMatchObject([
    { partner: 'JPNHIK', day: '2026-10-05', sessions: 1 },
    { partner: 'JPNHIK', day: '2026-10-06', sessions: 0 },
    { partner: 'JPNHIK', day: '2026-10-07', sessions: 1 },
  ]);
});

test('switching on carries on from the last day cleared by hand, and is for managers', async () => {
  const t = await install();
  await clearDay(at(t, '10-06T02:00'), { day: '2026-10-05' });
  await expect(setAutomation(t.ctx('finance'), { partner: 'JPNHIK', enabled: true })).rejects.toThrow('role');
  await expect(setAutomation(t.ctx(), { partner: 'JPNHIK', releaseBelow: '1e3' })).rejects.toThrow('Give an amount');
  await setAutomation(at(t, '10-09T02:00'), { partner: 'JPNHIK', enabled: true });
  expect((await listAutomation(t.ctx())).filter(({ enabled }) => enabled)).toMatchObject([{ firstDay: '2026-10-06' }]);
});

test('a day without accounting waits, but goes out before 12:00', async () => {
  const t = await install();
  await automate(t);
  await runSchedule(at(t, '10-06T10:55'));
  expect(await sent(t, 'X5')).toEqual([]);
  expect(await open(t, 'accounting-missing')).toMatchObject([
    { title: 'No accounting has arrived for 5 October 2026' },
  ]);
  await runSchedule(at(t, '10-06T11:00'));
  expect(await sent(t, 'X5')).toMatchObject([{ day: '2026-10-05', sessions: 0 }]);
});

test('a missing rate holds the day and is flagged until it comes', async () => {
  const t = await install('USAAUR', false);
  await automate(t);
  await runSchedule(at(t, '10-06T11:30'));
  expect((await open(t, 'missing-rate')).map(({ title }) => title).sort()).toEqual([
    'No XDR to JPY rate for October 2026',
    'No XDR to USD rate for October 2026',
  ]);
  expect(await open(t, 'clearing-stuck')).toMatchObject([{ day: '2026-10-05' }]);
  await importFile(t.ctx(), { name: 'rates.csv', path: monthFile('rates.csv') });
  await runSchedule(at(t, '10-06T11:35'));
  expect([await open(t, 'missing-rate'), await open(t, 'clearing-stuck')]).toEqual([[], []]);
  expect(await sent(t, 'X5')).toHaveLength(1);
});

test('an answer waits out its hold, and for as long as our accounting is missing or stops short', async () => {
  const t = await install();
  await automate(t);
  await receiveTheirFile(t);
  await runSchedule(at(t, '10-07T02:59'));
  expect(await open(t, 'answer-held')).toEqual([]);
  for (const record of [inbound('C', '10-05T09:00'), ...THEIR_SESSIONS]) {
    await runSchedule(at(t, '10-07T03:00'));
    expect(await sent(t, 'Ack', 'X5R')).toEqual([]);
    expect(await open(t, 'answer-held')).toMatchObject([
      { detail: expect.stringContaining('2026-10-05 seems to be missing') },
    ]);
    await account(t, record);
  }
  await runSchedule(at(t, '10-07T03:05'));
  expect(await sent(t, 'Ack', 'X5R')).toMatchObject([{ kind: 'Ack' }]);
  expect(await open(t, 'answer-held')).toEqual([]);
});

test('a reject goes out by itself only below the set amount', async () => {
  const t = await install();
  await account(t, THEIR_SESSIONS[1]);
  await receiveTheirFile(t);
  const [{ rejectedAmount }] = await t.db.select().from(clearingFiles);
  await automate(t, { holdHours: 0, releaseBelow: rejectedAmount });
  await runSchedule(at(t, '10-06T03:00'));
  expect(await open(t, 'answer-held')).toMatchObject([
    { detail: expect.stringContaining(`It rejects ${rejectedAmount} XDR`) },
  ]);
  await automate(t, { releaseBelow: '100' });
  await runSchedule(at(t, '10-06T03:00'));
  expect(await sent(t, 'Ack', 'X5R')).toMatchObject([{ kind: 'X5R', rejectedSessions: 1 }]);
});

test('late and unanswered files are flagged; a dismissed alert stays quiet until its cause comes back', async () => {
  const t = await install();
  await automate(t);
  await runSchedule(at(t, '10-06T11:59'));
  expect(await open(t, 'late-file')).toEqual([]);
  await runSchedule(at(t, '10-06T12:00'));
  await dismissAlerts(t.ctx('manager'), { ids: (await open(t, 'late-file')).map(({ id }) => id) });
  await runSchedule(at(t, '10-06T12:05'));
  expect(await open(t, 'late-file')).toEqual([]);
  await receiveTheirFile(t);
  await runSchedule(at(t, '10-09T12:00'));
  expect(await open(t, 'late-file')).toMatchObject([
    { detail: expect.stringContaining('latest was made on 6 October 2026') },
  ]);
  expect(await open(t, 'unanswered')).toMatchObject([{ title: 'JPNHIK has not answered 1 file' }]);
});

test('the close is drafted, then recalled before the 3rd, until a person closes the month', async () => {
  const t = await install();
  await account(t, inbound('A', '10-31T10:00'));
  await automate(t, { firstDay: '2026-10-31' });
  for (const [time, title] of [
    ['11-01T02:00', 'The close of October 2026 is drafted'],
    ['11-02T12:00', 'Close October 2026 by 12:00 GMT on the 3rd'],
    ['11-03T12:00', 'The X4 files for October 2026 are overdue'],
  ]) {
    await runSchedule(at(t, time));
    expect(await open(t, 'close-due')).toMatchObject([{ title }]);
  }
  expect(await sent(t, 'X4')).toEqual([]);
  await closeMonth(at(t, '11-03T13:00'), { period: '2026-10' });
  await runSchedule(at(t, '11-03T13:05'));
  expect(await open(t, 'close-due')).toEqual([]);
});

test('each time slot is queued once, however many workers ask', async () => {
  const t = await install();
  const queuedAt = async (time: string) => {
    await t.db.execute(sql`select graphile_worker.complete_jobs(array(select id from graphile_worker.jobs))`);
    await Promise.all([1, 2, 3].map(() => queueDueJobs(at(t, time))));
    return (await jobList(t.ctx()).rows()).map(({ task }) => task).sort();
  };
  expect(await queuedAt('10-06T02:00')).toEqual([
    'back-up',
    'erase-expired',
    'fold-accounting',
    'mail-reports',
    'note-drifts',
    'poll-connections',
    'run-schedule',
    'scan-usage',
    'send-reminders',
    'tend-webhooks',
  ]);
  expect(await queuedAt('10-06T02:00')).toEqual([]);
  expect(await queuedAt('10-06T02:05')).toEqual(['fold-accounting', 'poll-connections', 'run-schedule']);
});
