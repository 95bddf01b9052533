import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { auditLog } from '@/db/schema/core';
import { invoiceCounters } from '@/db/schema/settlement';
import { createScratchDatabase } from '@/db/testing/server';
import { queryOnce } from '@/e2e/crashes/trap';
import { runCli } from '@/e2e/support/cli';
import { createInstall } from '@/e2e/support/installs';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { backupList, backupTodos } from './list-backups';
import { restoreBackup } from './restore-backup';
import { runScheduledBackup } from './run-backups';
import { scheduleBackups } from './schedule';

const PASSPHRASE = 'a passphrase for backups';

async function scheduled(more: object = {}) {
  const t = await createInstall();
  onTestFinished(t.close);
  const folder = scratchFolder();
  vi.stubEnv('ROAMLEDGER_DATA', scratchFolder());
  const at = (time: string) => t.ctx('admin', null, `2026-11-${time}:00Z`);
  const schedule = (changes: object) =>
    scheduleBackups(at('01T00:00'), { folder, hour: 1, keep: 2, trialDays: 0, ...more, ...changes });
  await schedule({});
  return {
    ...{ t, folder, at, schedule },
    run: (time: string) => runScheduledBackup(at(time), {}),
    files: () => readdirSync(folder).sort(),
    warnings: async (time: string) => (await backupTodos(at(time))).map(({ title }) => title),
  };
}

test('one backup is made each day, and the oldest of its own go', async () => {
  const { folder, run, files } = await scheduled();
  writeFileSync(join(folder, 'notes.txt'), '');
  for (const time of ['01T01:00', '01T20:00', '02T00:45', '02T01:15', '04T09:00']) await run(time);
  expect(files()).toEqual(['notes.txt', 'roamledger-20261102T011500Z.backup', 'roamledger-20261104T090000Z.backup']);
});

test('Home warns administrators of a backup that failed or is old, and a failure removes nothing', async () => {
  const { t, folder, schedule, run, files, warnings } = await scheduled({ keep: 1 });
  await run('01T01:00');
  expect([await warnings('02T12:00'), await warnings('02T14:00')]).toEqual([[], ['The last good backup is 1 day old']]);
  expect(await backupTodos(t.ctx('finance', null, '2026-11-09T00:00:00Z'))).toEqual([]);

  await schedule({ folder: join(folder, 'unmounted') });
  await run('02T01:00');
  expect([await warnings('02T01:05'), files().length]).toEqual([['The last backup failed'], 1]);

  await schedule({});
  await run('02T02:15');
  expect([await warnings('02T02:20'), files()]).toEqual([[], ['roamledger-20261102T021500Z.backup']]);
});

test('a trial restores an encrypted backup, and a later one finds books that do not add up', async () => {
  const { t, at, run, files, warnings } = await scheduled({
    keep: 1,
    trialDays: 1,
    encrypt: true,
    passphrase: PASSPHRASE,
  });
  await run('01T01:00');
  expect((await backupList(at('01T02:00')).page({})).rows).toMatchObject([
    { encrypted: true, triedAt: expect.any(Date), trialFailure: null },
  ]);

  await t.db.insert(invoiceCounters).values({ series: 'INV-2026', last: 3 });
  await run('02T01:00');
  expect(await warnings('02T02:00')).toEqual(['The last backup failed its trial restore']);
  // The one that passed stays, beyond the number to keep.
  expect(files()).toHaveLength(2);
});

test('an encrypted backup opens only whole, and with its passphrase', async () => {
  const { folder, at, run, files } = await scheduled({ encrypt: true, passphrase: PASSPHRASE });
  await run('01T01:00');
  const [path, cut] = [join(folder, files()[0]), join(folder, 'cut')];
  writeFileSync(cut, readFileSync(path).subarray(0, -10));
  const { url, drop } = await createScratchDatabase('blank');
  onTestFinished(drop);
  const restore = (from: string, passphrase?: string) => restoreBackup(at('01T02:00'), url, from, passphrase);

  await expect(restore(path)).rejects.toThrow('is encrypted');
  await expect(restore(path, 'another passphrase')).rejects.toThrow('does not open');
  await expect(restore(cut, PASSPHRASE)).rejects.toThrow('damaged');
  await restore(path, PASSPHRASE);
  expect(await queryOnce(url, 'select from operators')).toHaveLength(5);
});

test('the commands encrypt a backup and try it, and leave the books alone', async () => {
  const { t, folder, files } = await scheduled();
  const env = { DATABASE_URL: t.url, ROAMLEDGER_BACKUP_PASSPHRASE: PASSPHRASE };
  expect(await runCli(['backup', folder, '--encrypt'], env)).toContain('It is encrypted.');
  const entries = await t.db.$count(auditLog);
  await runCli(['restore', join(folder, files()[0]), '--trial'], env);
  expect(await t.db.$count(auditLog)).toBe(entries);
});
