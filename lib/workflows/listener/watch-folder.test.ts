import { appendFile, mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { sessions } from '@/db/schema/sessions';
import type { TestDatabase } from '@/db/testing/database';
import { makeFolder } from '@/e2e/peers/servers/process';
import { createInstall, detailOf } from '@/e2e/support/installs';
import { getIntake } from '@/lib/operations/health/status';
import { foldInbox } from './inbox';
import { configureFolder } from './settings';
import { createFolderService } from './watch-folder';

let t: TestDatabase;
let folder: string;
const record = (id: string) => detailOf({ id, home: 'JPNHIK', visited: 'USAAUR', end: '2026-10-29T10:00:00Z' });
/** A new watcher each time, as after a restart. */
const look = () => createFolderService(t.ctx()).step(new AbortController().signal);
const newRecords = async () => (await look()) && foldInbox(t.ctx());
const ids = async () => (await t.db.select().from(sessions)).map(({ sessionId }) => sessionId).sort();

beforeEach(async () => {
  t = await createInstall();
  folder = await makeFolder('watch');
  await mkdir(join(folder, '192.0.2.1'));
  await configureFolder(t.ctx(), { path: folder });
});
afterEach(async () => {
  await t.close();
  await rm(folder, { recursive: true });
});

test('each record is read once while its file grows, is renamed, truncated and compressed', async () => {
  const path = join(folder, '192.0.2.1', 'detail');
  await writeFile(join(folder, 'notes.txt'), 'not accounting\n\n');
  await writeFile(path, record('A') + record('B').slice(0, -40));
  expect(await newRecords()).toBe(1);
  await appendFile(path, record('B').slice(-40));
  expect([await newRecords(), await newRecords()]).toEqual([1, 0]);

  await appendFile(path, record('C'));
  await rename(path, `${path}.1`);
  await writeFile(path, record('D'));
  expect(await newRecords()).toBe(2);

  await writeFile(`${path}.2.gz`, gzipSync((await readFile(path, 'utf8')) + record('E')));
  await writeFile(path, record('F'));
  expect([await newRecords(), await newRecords()]).toEqual([2, 0]);
  expect(await ids()).toEqual(['A', 'B', 'C', 'D', 'E', 'F']);
});

test('two workers share a file of several slices', async () => {
  await writeFile(join(folder, 'detail'), Array.from({ length: 14_000 }, (_, n) => record(`S${n}`)).join(''));
  await Promise.all([look(), look()]);
  expect(await newRecords()).toBe(14_000);
});

test('a damaged record is named and does not hold up the rest', async () => {
  const damaged = record('B').replace('= 600', '= 6x0');
  await writeFile(join(folder, 'detail'), record('A') + damaged + record('C') + record('D'));
  expect(await newRecords()).toBe(3);
  const [{ problem }] = (await getIntake(t.ctx())).files;
  expect(problem).toContain(`byte ${record('A').length} was left out`);
  expect(problem).toContain('Acct-Session-Time');
});

test('an unclear zone waits for the setting, and a missing folder is reported', async () => {
  await writeFile(
    join(folder, 'detail'),
    record('A').replace(/Timestamp = \d+/, 'Event-Timestamp = "Oct 29 2026 15:30:00 IST"'),
  );
  expect(await look()).toMatchObject({ ok: false, detail: expect.stringContaining('time zone') });
  await configureFolder(t.ctx(), { path: folder, zone: 'Asia/Kolkata' });
  await newRecords();
  expect(await t.db.select().from(sessions)).toMatchObject([{ endTime: new Date('2026-10-29T10:00:00Z') }]);
  await configureFolder(t.ctx(), { path: join(folder, 'gone') });
  expect(await look()).toMatchObject({ ok: false, detail: expect.stringContaining('does not exist') });
});
