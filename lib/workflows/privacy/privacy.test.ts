import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { monthFile, monthFolder, setupFiles, DAYS } from '@/e2e/support/month';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { positions } from '@/lib/settlement/books/positions';
import { scanUsage } from '@/lib/usage/alerts/scan-usage';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { inspectFile } from '@/lib/workflows/importing/inspect-file';
import { setAutomation } from '@/lib/workflows/schedule/automation';
import { resolveDifferences } from '@/lib/clearing/judge/resolve-differences';
import { inTransaction } from '@/lib/core/auth/actor';
import { eraseSubscriber } from './erase-subscriber';
import { exportSubscriber } from './export-subscriber';
import { findSubscriber } from './find-subscriber';
import { eraseExpired, setRetention } from './retention';

/** The worked month, closed in November 2026, with alerts, rejects both ways and open disputes. */
async function closedMonth() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  const at = (day) => t.ctx('admin', null, `${day}T10:00:00Z`);
  const ctx = at('2026-11-02');
  const bring = async (paths) => {
    for (const path of paths) await importFile(ctx, { name: path, path });
    await releaseAllAnswers(ctx);
  };
  await bring([...setupFiles(), ...monthFolder('accounting')]);
  await setAutomation(ctx, { partner: 'JPNHIK', dailyMegabytes: 1 });
  await scanUsage(at('2026-10-31'));
  for (const day of DAYS) await clearDay(ctx, { day });
  await bring(monthFolder('round1'));
  await bring(monthFolder('round2'));
  await runPendingJobs(ctx, t.url);
  await closeMonth(ctx, { period: '2026-10' });
  const column = async (query) => (await t.db.execute(query)).map((row) => Object.values(row)[0]);
  return {
    at,
    column,
    /** The tables and stored files that hold any of these. */
    async placesOf(names) {
      const places = [];
      const anyName = new RegExp(`\\b(${names.map((name) => name.replace(/\W/g, '\\$&')).join('|')})\\b`, 'i');
      for (const table of await column(sql`select tablename from pg_tables where schemaname = 'public' order by 1`)) {
        const text = (await column(sql`select t::text from ${sql.identifier(table)} t`)).join();
        if (anyName.test(text)) places.push(table);
      }
      for (const id of await column(
        sql`select id from blobs where id not in (select blob_id from import_originals where kind = 'setup')`,
      )) {
        const content = await readWholeBlob(t.db, id);
        if (anyName.test(content.toString())) places.push('stored files');
      }
      return [...new Set(places)];
    },
    async sums() {
      expect((await verifyBooks(ctx)).checks.flatMap(({ problems }) => problems)).toEqual([]);
      const files = [];
      for (const id of await column(
        sql`select blob_id from clearing_files where status = 'taken' and kind in ('X5', 'X5R') order by id`,
      )) {
        const { kind, trailer, sessions, rejects } = await inspectFile({
          name: 'file',
          bytes: await readWholeBlob(t.db, id),
        });
        files.push([kind, trailer, sessions?.length, rejects?.length]);
      }
      return [
        files,
        await positions(ctx, { period: '2026-10' }),
        await positions(ctx, { period: '2026-11' }),
        await column(sql`select (count(*), sum(upload), sum(download), sum(charge))::text from sessions`),
      ];
    },
  };
}

test('past the retention period a month has no identifiers, but for those of open disputes, and every sum stays', async () => {
  const m = await closedMonth();
  // A session in suspense, one that never ended and one of November may yet be billed.
  const names = await m.column(sql`select distinct name from sessions, unnest(array[subscriber, username, mac]) name
    where name not like '%{%' and name not in (select subscriber from barred_subscribers) and not exists (
      select from sessions kept where (end_time >= '2026-11-01' or state = 'open' or suspense is not null) and strpos(records, name) > 0)`);
  const everywhere = await m.placesOf(names);
  expect(everywhere).toEqual(
    expect.arrayContaining(['alerts', 'billed_sessions', 'differences', 'sessions', 'stored files']),
  );

  await eraseExpired(m.at('2036-01-01'));
  await setRetention(m.at('2026-11-02'), { months: 6 });
  await eraseExpired(m.at('2027-04-30'));
  expect(await m.placesOf(names)).toEqual(everywhere);

  const later = m.at('2027-05-01');
  const before = await m.sums();
  await eraseExpired(later);
  expect(await m.sums()).toEqual(before);
  const waiting = await m.column(
    sql`select id from clearing_files where role = 'bill' and status = 'taken' and not erased order by 1`,
  );
  expect(waiting).toEqual(await m.column(sql`select id from clearing_files where disputed_sessions > 0 order by 1`));
  expect(waiting.length).toBeGreaterThan(0);

  for (const fileId of waiting)
    await inTransaction(later, (tx) => resolveDifferences(tx, { fileId, outcome: 'withdrawn' }));
  await eraseExpired(later);
  expect(await m.placesOf(names)).toEqual([]);

  const erased = await m.sums();
  for (const path of [monthFile('accounting/detail-20261029'), ...monthFolder('round2')])
    await importFile(later, { name: path, path });
  expect(await m.sums()).toEqual(erased);
  expect(await m.placesOf(names)).toEqual([]);
});

test('a subscriber is found, exported and erased, except where a bill or a dispute needs them', async () => {
  const m = await closedMonth();
  const [q] = await m.column(sql`select subscriber from sessions group by 1
    having max(end_time) < '2026-11-01' and bool_and(state = 'closed' and suspense is null)
      and subscriber in (select subscriber from differences where outcome = 'corrected')
      and subscriber not in (select subscriber from differences where outcome = 'open') order by 1`);
  const needs = async (ctx, name) => [
    ...new Set((await findSubscriber(ctx, { q: name })).sessions.map(({ neededFor }) => neededFor)),
  ];
  expect(await needs(m.at('2026-11-20'), q)).toEqual([expect.stringContaining('can be disputed until')]);
  expect(await eraseSubscriber(m.at('2026-11-20'), { q, reason: 'Request 1.' })).toContain(
    'from 0 sessions. Still needed',
  );

  const later = m.at('2027-05-01');
  const [disputed] = await m.column(sql`select subscriber from differences where outcome = 'open' and file_id in (
    select id from clearing_files where disputed_sessions > 0)`);
  expect(await needs(later, disputed)).toContain('It is in an open dispute');
  await expect(findSubscriber({ ...later, actor: { ...later.actor, role: 'manager' } }, { q })).rejects.toThrow('role');
  const chunks = [];
  for await (const chunk of (await exportSubscriber(later, { q })).body) chunks.push(Buffer.from(chunk));
  expect(Buffer.concat(chunks).toString()).toMatch(new RegExp(`Our accounting,${q},[^]*DCC_\\w+,${q},`));

  const before = await m.sums();
  const others = await m.column(sql`select count(*) from billed_sessions where subscriber <> ${q}`);
  await eraseSubscriber(later, { q, reason: 'Request 1.' });
  expect(await m.placesOf([q])).toEqual([]);
  expect(await m.column(sql`select count(*) from billed_sessions where subscriber <> 'erased'`)).toEqual(others);
  expect(await m.sums()).toEqual(before);
  expect((await findSubscriber(later, { q: 'erased' })).sessions).toEqual([]);
});
