import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { connect, rawSql } from '@/db/client';
import { migrate, readMigrations } from '@/db/migrate';
import { createScratchDatabase } from '@/db/testing/server';
import { scratchFolder } from '@/e2e/support/scratch-folder';
import { systemActor } from '@/lib/core/auth/actor';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { restoreBackup } from './restore-backup';
import { writeBackup } from './write-backup';

const who = { actor: systemActor('Test'), now: () => new Date('2026-11-03T10:00:00Z') };

async function blank() {
  const { url, drop } = await createScratchDatabase('blank');
  const { db, close } = connect(url);
  onTestFinished(() => close().then(drop));
  const problems = async () => (await verifyBooks({ ...who, db })).checks.flatMap((check) => check.problems);
  return { url, db, sql: rawSql(db), problems };
}

test('rows that break a later rule are kept through the upgrade and a restore, and verify names the rule', async () => {
  const [old, restored] = [await blank(), await blank()];
  await migrate(
    old.url,
    readMigrations().filter(({ name }) => name < '0019'),
  );
  await old.sql`insert into rating_bases values ('NOBODY', 'sideways', '2026-10', '')`;
  await migrate(old.url);
  const path = join(scratchFolder(), 'books.backup');
  await writeBackup({ ...who, db: old.db }, path);
  await restoreBackup(who, restored.url, path);

  for (const { sql, problems } of [old, restored]) {
    expect(await sql`select partner, direction from rating_bases`).toEqual([
      { partner: 'NOBODY', direction: 'sideways' },
    ]);
    expect(await problems()).toEqual([
      expect.stringContaining('validate constraint rating_bases_direction_check'),
      expect.stringContaining('validate constraint rating_bases_partner_fkey'),
    ]);
    await expect(sql`insert into rating_bases values ('NOBODY', 'inbound', '2026-11', '')`).rejects.toThrow('fkey');
    await sql`delete from rating_bases`;
    await sql`alter table rating_bases validate constraint rating_bases_direction_check, validate constraint rating_bases_partner_fkey`;
    expect(await problems()).toEqual([]);
  }
});
