import { randomBytes } from 'node:crypto';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import postgres, { type Sql } from 'postgres';
import { startEmbedded } from '../embedded';
import { migrate, schemaFingerprint } from '../migrate';

const randomName = (): string => randomBytes(8).toString('hex');
/** What a run's templates are called. They end with the run, so none outlives the code or the day that filled it. */
const runPrefix = (): string => `run_${process.env.TEST_RUN}_`;

/** The set-up of both test runners. Test runs at the same time share one server. */
export default async function startTestServer(): Promise<() => Promise<void>> {
  const folder = join(tmpdir(), `roamledger-test-${userInfo().uid}`);
  const server = process.env.TEST_DATABASE_URL ? null : await startEmbedded(folder, { throwaway: true });
  if (server) process.env.TEST_DATABASE_URL = server.url;
  process.env.TEST_RUN = randomName();
  return async () => {
    await administer(async (sql) => {
      const templates = await sql`select datname from pg_database where starts_with(datname, ${runPrefix()})`;
      for (const { datname } of templates) await drop(sql, datname);
    });
    await server?.release();
  };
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

async function copy(sql: Sql, from: string, name: string): Promise<void> {
  // Half the work of the default, which writes every page to the log as well.
  await sql`create database ${sql(name)} template ${sql(from)} strategy file_copy`;
}

async function drop(sql: Sql, name: string): Promise<void> {
  await sql`drop database if exists ${sql(name)} with (force)`;
}

/** Data that many tests start from. The first to ask fills a template, and each gets a copy of it. */
export interface Seed<Target = string> {
  name: string;
  /** Gets a migrated database, and leaves no connection to it open. */
  fill: (target: Target) => Promise<unknown>;
}

async function ensureTemplate(sql: Sql, from: string, { name, fill }: Seed): Promise<string> {
  const exists = async (): Promise<boolean> => (await sql`select from pg_database where datname = ${name}`).length > 0;
  if (await exists()) return name;
  await sql`select pg_advisory_lock(hashtext(${name}))`;
  if (!(await exists())) {
    const draft = `${name}_draft`;
    await drop(sql, draft);
    await copy(sql, from, draft);
    await fill(urlOf(draft));
    await sql`alter database ${sql(draft)} rename to ${sql(name)}`;
  }
  await sql`select pg_advisory_unlock_all()`;
  return name;
}

type Origin = 'migrated' | 'blank' | Seed;

async function templateOf(sql: Sql, from: Origin): Promise<string> {
  if (from === 'blank') return 'template0';
  const migrated = await ensureTemplate(sql, 'template0', { name: `template_${schemaFingerprint()}`, fill: migrate });
  return from === 'migrated' ? migrated : ensureTemplate(sql, migrated, { ...from, name: runPrefix() + from.name });
}

export interface ScratchDatabase {
  url: string;
  drop: () => Promise<void>;
}

/** A new database: migrated, without any tables, or with a seed's data. */
export async function createScratchDatabase(from: Origin = 'migrated'): Promise<ScratchDatabase> {
  const name = `test_${randomName()}`;
  await administer(async (sql) => copy(sql, await templateOf(sql, from), name));
  return { url: urlOf(name), drop: () => administer((sql) => drop(sql, name)) };
}
