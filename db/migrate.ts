import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import postgres, { type Sql } from 'postgres';
import { packagePath } from './install/package-root';
import { SetupError } from './install/setup-error';
import { queueUrl } from './tls';

export interface Migration {
  name: string;
  sha256: string;
  text: string;
}

export function readMigrations(): Migration[] {
  const names = readdirSync(packagePath('db/migrations')).filter((name) => name.endsWith('.sql'));
  return names.sort().map((name) => {
    const text = readFileSync(packagePath('db/migrations', name), 'utf8').replaceAll('\r\n', '\n');
    return { name, text, sha256: createHash('sha256').update(text).digest('hex') };
  });
}

/** Changes whenever any migration does. */
export function schemaFingerprint(): string {
  const hashes = readMigrations().map(({ sha256 }) => sha256);
  return createHash('sha256').update(hashes.join()).digest('hex').slice(0, 16);
}

/** Throws unless this program knows each of them. */
export function requireKnown(applied: readonly Omit<Migration, 'text'>[], known: Migration[], subject: string): void {
  for (const { name, sha256 } of applied) {
    const ours = known.find((migration) => migration.name === name);
    if (!ours) {
      throw new SetupError(`${subject} was made by a newer Roamledger (migration ${name}). Upgrade this program.`);
    }
    if (ours.sha256 !== sha256) {
      throw new SetupError(`${subject} was made with another version of migration ${name} than this program has.`);
    }
  }
}

async function findPending(sql: Sql, known: Migration[]): Promise<Migration[]> {
  const [{ found }] = await sql`select to_regclass('public.schema_migrations') is not null as found`;
  const applied = found ? await sql<Migration[]>`select name, sha256 from schema_migrations` : [];
  requireKnown(applied, known, 'The database');
  return known.filter(({ name }) => !applied.some((migration) => migration.name === name));
}

/** Brings the database up to date, all or nothing. Any number of processes may call it at once. */
export async function migrate(url: string, known: Migration[] = readMigrations()): Promise<void> {
  const sql = postgres(url, { max: 1, onnotice: () => {}, connect_timeout: 10 });
  try {
    if ((await findPending(sql, known)).length === 0) return;
    await sql`select pg_advisory_lock(0, 0)`;
    const pending = await findPending(sql, known);
    if (pending.length === 0) return;
    const { runMigrations, Logger } = await import('graphile-worker');
    await runMigrations({ connectionString: await queueUrl(url), logger: new Logger(() => () => {}) });
    await sql.begin(async (tx) => {
      await tx`create table if not exists schema_migrations (
        name text primary key, sha256 text not null, applied_at timestamptz not null default now())`;
      for (const { name, sha256, text } of pending) {
        await tx.unsafe(text).catch((error: Error) => {
          throw new SetupError(`Migration ${name} failed, and nothing was changed: ${error.message}`);
        });
        await tx`insert into schema_migrations (name, sha256) values (${name}, ${sha256})`;
      }
    });
  } finally {
    await sql.end({ timeout: 1 });
  }
}
