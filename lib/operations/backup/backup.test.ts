import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { connect, rawSql, type Db } from '@/db/client';
import { createTestDatabase } from '@/db/testing/database';
import { createScratchDatabase } from '@/db/testing/server';
import { runCli } from '@/e2e/support/cli';
import { expectedResults, PERIOD, setupFiles } from '@/e2e/support/month';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { importAll, issueInvoice, workMonth } from '@/e2e/support/work-month';
import { systemActor } from '@/lib/core/auth/actor';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { positions } from '@/lib/settlement/books/positions';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { restoreBackup } from './restore-backup';
import { writeBackup } from './write-backup';

const who = { actor: systemActor('Test'), now: () => new Date('2026-11-03T10:00:00Z') };

async function source() {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  return { url: t.url, ctx: { ...who, db: t.db }, path: join(scratchFolder(), 'books.backup') };
}

async function blank() {
  const { url, drop } = await createScratchDatabase('blank');
  const { db, close } = connect(url);
  onTestFinished(() => close().then(drop));
  return { url, ctx: { ...who, db } };
}

async function everyRow(db: Db) {
  const sql = rawSql(db);
  const contents: Record<string, unknown> = {};
  for (const { name } of await sql`select tablename as name from pg_tables where schemaname = 'public'`) {
    const rows = await sql`select t::text as row from ${sql(name)} t order by 1`;
    contents[name] = rows.map(({ row }) => row).filter((row) => !row.includes('backup.restore'));
  }
  const jobs = await sql`select task_identifier, key, queue_name from graphile_worker.jobs order by id`;
  const guards = await sql`
    select conname::text from pg_constraint where connamespace = 'public'::regnamespace
    union all select tgname::text || tgenabled::text from pg_trigger where not tgisinternal order by 1`;
  return { ...contents, schema_migrations: null, jobs: [...jobs], guards: [...guards] };
}

test('a restored database has every row, waiting job and guard, and work goes on in it', async () => {
  const [from, to] = [await source(), await blank()];
  await workMonth(from.ctx, from.url);
  await closeMonth(from.ctx, { period: PERIOD });
  await issueInvoice(from.ctx, 'DEUNOR');
  await writeBackup(from.ctx, from.path);
  await restoreBackup(who, to.url, from.path);
  expect(await everyRow(to.ctx.db)).toEqual(await everyRow(from.ctx.db));
  expect(await issueInvoice(to.ctx, 'JPNHIK')).toBe('INV-2026-00002');
  expect((await verifyBooks(to.ctx)).ok).toBe(true);
});

test('backups taken while a month is being worked each hold books that add up', async () => {
  const from = await source();
  let working = true;
  const work = workMonth(from.ctx, from.url).finally(() => (working = false));
  const paths: string[] = [];
  while (working) await writeBackup(from.ctx, paths[paths.push(`${from.path}.${paths.length}`) - 1]);
  await work;
  for (const share of [0.3, 0.6, 0.9]) {
    const to = await blank();
    await restoreBackup(who, to.url, paths[Math.floor(paths.length * share)]);
    expect((await verifyBooks(to.ctx)).checks.flatMap(({ problems }) => problems)).toEqual([]);
  }
});

test('a damaged, foreign or newer file is refused before anything is written, and so is a database in use', async () => {
  const [from, to] = [await source(), await blank()];
  await importAll(from.ctx, setupFiles());
  await writeBackup(from.ctx, from.path);
  await expect(restoreBackup(who, from.url, from.path)).rejects.toThrow('This database is in use');

  const good = readFileSync(from.path);
  const flipped = Buffer.from(good).fill(good[good.length - 100] ^ 1, good.length - 100, good.length - 99);
  const newer = gzipSync(Buffer.from(gunzipSync(good).toString('latin1').replace('0001_core', '9999_core'), 'latin1'));
  for (const [bytes, message] of [
    [good.subarray(0, -200), 'is damaged or cut short'],
    [flipped, /is damaged or cut short|is not a Roamledger backup/],
    [Buffer.from('date,base,quote,rate\n'), 'is not a Roamledger backup'],
    [Buffer.alloc(0), 'is not a Roamledger backup'],
    [newer, 'The backup was made by a newer Roamledger'],
  ] as const) {
    writeFileSync(from.path, bytes);
    await expect(restoreBackup(who, to.url, from.path)).rejects.toThrow(message);
  }
  expect(await rawSql(to.ctx.db)`select from pg_tables where schemaname = 'public'`).toHaveLength(0);
});

test('the commands move the books from DATABASE_URL to an embedded database and back', async () => {
  const [from, to, folder] = [await source(), await blank(), scratchFolder()];
  await workMonth(from.ctx, from.url);
  const embedded = { ROAMLEDGER_DATA: join(folder, 'data') };
  expect(await runCli(['backup', from.path], { DATABASE_URL: from.url })).toContain('Keep ROAMLEDGER_SECRET too');
  await expect(runCli(['backup', from.path], { DATABASE_URL: from.url })).rejects.toThrow('exists already');
  await expect(runCli(['backup', folder], embedded)).rejects.toThrow('There is no database in');
  await runCli(['restore', from.path], embedded);
  await runCli(['verify'], embedded);
  const secret = join(embedded.ROAMLEDGER_DATA, 'secret');
  writeFileSync(secret, process.env.ROAMLEDGER_SECRET!);
  const printed = await runCli(['backup', join(folder, 'second')], { ...embedded, ROAMLEDGER_SECRET: undefined });
  expect(printed).toContain(`Keep ${secret} too`);
  await runCli(['restore', join(folder, 'second')], { DATABASE_URL: to.url });
  expect(await positions(to.ctx, { period: PERIOD })).toMatchObject(expectedResults().round2.netting);
});
