import { copyFileSync, existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import postgres from 'postgres';
import { afterAll, expect, test } from 'vitest';
import { startEmbedded } from '.';
import { findServer } from './cluster';

const parent = mkdtempSync(join(tmpdir(), 'roamledger-'));
const folder = join(parent, "the operator's data");
afterAll(() => rmSync(parent, { recursive: true }));

async function query(url: string, text: string) {
  const sql = postgres(url, { max: 1 });
  return sql
    .unsafe(text)
    .then((rows) => [...rows])
    .finally(() => sql.end());
}

test('users who start at once share one durable server, and the last to leave stops it', async () => {
  const [first, second] = await Promise.all([startEmbedded(folder), startEmbedded(folder)]);
  expect(second.url).toBe(first.url);
  await first.release();
  const names = "'fsync', 'full_page_writes', 'listen_addresses', 'synchronous_commit'";
  const rows = await query(second.url, `select setting from pg_settings where name in (${names}) order by name`);
  expect(rows.map((row) => row.setting)).toEqual(['on', 'on', '127.0.0.1', 'on']);
  await expect(query(second.url.replace(/:\w+@/, ':wrong@'), 'select 1')).rejects.toThrow(/password/);
  await second.release();
  expect(findServer(folder)).toBeNull();
});

test('a killed server comes back at the same address with what was committed', async () => {
  const server = await startEmbedded(folder);
  await query(server.url, 'create table kept as select 7 as value');
  process.kill(findServer(folder)!.pid, 'SIGKILL');
  await expect.poll(() => findServer(folder), { timeout: 30_000 }).toBeNull();
  await server.revive();
  expect(await query(server.url, 'select value from kept')).toEqual([{ value: 7 }]);
  await server.release();
});

test("a copy of a running server's folder is not taken for that server", async (context) => {
  const server = await startEmbedded(folder);
  context.onTestFinished(server.release);
  context.skip(!existsSync(`/proc/${findServer(folder)!.pid}/cwd`), 'needs /proc');
  const copy = join(parent, 'copy');
  mkdirSync(join(copy, 'postgres'), { recursive: true });
  copyFileSync(join(folder, 'postgres/postmaster.pid'), join(copy, 'postgres/postmaster.pid'));
  expect(findServer(copy)).toBeNull();
});
