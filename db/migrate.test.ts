import postgres from 'postgres';
import { expect, onTestFinished, test } from 'vitest';
import { migrate, readMigrations } from './migrate';
import { createScratchDatabase } from './testing/server';

async function database(from: 'blank' | 'migrated') {
  const { url, drop } = await createScratchDatabase(from);
  const sql = postgres(url, { max: 1 });
  onTestFinished(() => sql.end().then(drop));
  return { url, sql };
}

const later = (name: string, text: string) => ({ name, text, sha256: name });

test('processes that migrate at once apply each migration once', async () => {
  const { url, sql } = await database('blank');
  await Promise.all([migrate(url), migrate(url), migrate(url)]);
  const rows = await sql`select name from schema_migrations order by name`;
  expect(rows.map((row) => row.name)).toEqual(readMigrations().map(({ name }) => name));
});

test('an older program refuses a newer database', async () => {
  const { url } = await database('migrated');
  await migrate(url, [...readMigrations(), later('9999_later.sql', 'create table later ()')]);
  await expect(migrate(url)).rejects.toThrow('made by a newer Roamledger (migration 9999_later.sql)');
});

test('an upgrade that fails half way changes nothing', async () => {
  const { url, sql } = await database('migrated');
  const upgrade = [later('9998_good.sql', 'create table later ()'), later('9999_bad.sql', 'select nonsense')];
  await expect(migrate(url, [...readMigrations(), ...upgrade])).rejects.toThrow('Migration 9999_bad.sql failed');
  expect((await sql`select to_regclass('later') as found`)[0].found).toBeNull();
  await migrate(url);
});
