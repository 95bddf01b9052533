import { randomBytes } from 'node:crypto';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import postgres, { type Sql } from 'postgres';
import { startEmbedded } from '../embedded';
import { migrate, schemaFingerprint } from '../migrate';

/** The set-up of both test runners. Test runs at the same time share one server. */
export default async function startTestServer(): Promise<() => Promise<void>> {
  if (process.env.TEST_DATABASE_URL) return async () => {};
  const server = await startEmbedded(join(tmpdir(), `roamledger-test-${userInfo().uid}`), { throwaway: true });
  process.env.TEST_DATABASE_URL = server.url;
  return server.release;
}

function urlOf(database?: string): string {
  const url = new URL(process.env.TEST_DATABASE_URL!);
  if (database) url.pathname = database;
  return url.href;
}

async function administer(work: (sql: Sql) => Promise<unknown>): Promise<void> {
  const sql = postgres(urlOf(), { max: 1, onnotice: () => {} });
  try {
    await work(sql);
  } finally {
    await sql.end();
  }
}

async function ensureTemplate(sql: Sql): Promise<string> {
  const name = `template_${schemaFingerprint()}`;
  const exists = async (): Promise<boolean> => (await sql`select from pg_database where datname = ${name}`).length > 0;
  if (await exists()) return name;
  await sql`select pg_advisory_lock(0, 1)`;
  if (await exists()) return name;
  await sql`drop database if exists template_draft with (force)`;
  await sql`create database template_draft`;
  await migrate(urlOf('template_draft'));
  await sql`alter database template_draft rename to ${sql(name)}`;
  return name;
}

export interface ScratchDatabase {
  url: string;
  drop: () => Promise<void>;
}

/** A new database: migrated, without any tables, or a copy of one that nobody is connected to. */
export async function createScratchDatabase(from: 'migrated' | 'blank' | URL = 'migrated'): Promise<ScratchDatabase> {
  const name = `test_${randomBytes(8).toString('hex')}`;
  await administer(async (sql) => {
    const template =
      from === 'migrated' ? await ensureTemplate(sql) : from === 'blank' ? 'template0' : from.pathname.slice(1);
    await sql`create database ${sql(name)} template ${sql(template)}`;
  });
  return { url: urlOf(name), drop: () => administer((sql) => sql`drop database if exists ${sql(name)} with (force)`) };
}
