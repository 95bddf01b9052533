import { expect, onTestFinished, test } from 'vitest';
import { rawSql, type Db } from '@/db/client';
import { jobOutbox } from '@/db/schema/jobs';
import { createTestDatabase } from '@/db/testing/database';
import { enqueue } from './enqueue';
import { runDueJobs } from './worker';

async function database() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const queued = async () =>
    (await rawSql(t.db)`select key from graphile_worker.jobs order by 1`).map(({ key }) => key);
  return { ...t, queued };
}

const JOB = { a: 'refresh-books', b: 'scan-usage', c: 'run-schedule' };
const add = (db: Db, name: string) => enqueue(db, JOB[name], {}, { key: name, queue: name });

test('transactions that add the same jobs in opposite orders do not wait for each other', async () => {
  const t = await database();
  await t.db.transaction(async (outer) => {
    await add(outer, 'a');
    await t.db.transaction(async (inner) => {
      await rawSql(inner)`set local lock_timeout = '20s'`;
      await add(inner, 'b');
      await add(inner, 'a');
    });
    await add(outer, 'b');
  });
  expect(await t.queued()).toEqual(['a', 'b']);
  expect(await t.db.$count(jobOutbox)).toBe(0);
});

test('a worker starts while a transaction is adding jobs whose tasks are new', async () => {
  const t = await database();
  const ran: string[] = [];
  const tasks = Object.fromEntries(['b', 'a'].map((name) => [JOB[name], async () => void ran.push(name)]));
  await t.db.transaction(async (tx) => {
    await add(tx, 'a');
    await runDueJobs(t.ctx(), t.url, tasks);
    await add(tx, 'b');
  });
  expect(ran).toEqual([]);
  await runDueJobs(t.ctx(), t.url, tasks);
  expect(ran.sort()).toEqual(['a', 'b']);
});

test('a job goes with the transaction or savepoint that is undone', async () => {
  const t = await database();
  const undone = (db: Db, name: string) =>
    expect(db.transaction((tx) => add(tx, name).then(() => tx.rollback()))).rejects.toThrow('Rollback');
  await undone(t.db, 'a');
  await t.db.transaction(async (tx) => {
    await undone(tx, 'b');
    await add(tx, 'c');
  });
  expect(await t.queued()).toEqual(['c']);
});

test('a stored payload that does not fit its job never reaches the work', async () => {
  const t = await database();
  const seen = [];
  for (const fileId of ['7', 8]) await enqueue(t.db, 'file-sent', { fileId });
  await runDueJobs(t.ctx(), t.url, { 'file-sent': async (_ctx, payload) => seen.push(payload) });
  expect(seen).toEqual([{ fileId: 8 }]);
  const failed = await rawSql(t.db)`select last_error from graphile_worker.jobs`;
  expect(failed).toEqual([{ last_error: expect.stringContaining('fileId') }]);
});
