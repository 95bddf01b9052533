import { basename } from 'node:path';
import { pipeline as chain } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { sql } from 'drizzle-orm';
import { writeLines } from '@/db/bulk/text-rows';
import { withoutConstraints } from '@/db/bulk/without-constraints';
import { connect, type Db, type Tx } from '@/db/client';
import { migrate, readMigrations, requireKnown } from '@/db/migrate';
import { jobOutbox } from '@/db/schema/jobs';
import { auditAlone } from '@/lib/core/audit/record-audit';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { readPlain } from './encryption';
import { damaged, manifestSchema, readFrames, type Manifest } from './format';

type Frames = AsyncGenerator<Buffer>;

function openBackup(path: string, passphrase: string | undefined): Frames {
  const content = chain(readPlain(path, passphrase), createGunzip({ chunkSize: 1 << 20 }), () => {});
  return readFrames(content, basename(path));
}

/** Reads the file to its end, so that damage is found before the database is touched. */
async function checkBackup(path: string, passphrase: string | undefined): Promise<Manifest> {
  let first: Buffer | undefined;
  let tables = 0;
  for await (const frame of openBackup(path, passphrase)) {
    first ??= frame;
    if (frame.length === 0) tables++;
  }
  if (!first) throw damaged(basename(path));
  const manifest = manifestSchema.parse(JSON.parse(first.toString()));
  if (manifest.tables.length !== tables) throw damaged(basename(path));
  return manifest;
}

/** Every change leaves an audit row, so a database without one holds nothing. */
async function requireUnused(db: Db): Promise<void> {
  const [{ migrated }] = await db.execute(sql`select to_regclass('audit_log') is not null as migrated`);
  const anyRow = sql`select from audit_log union all select from operators limit 1`;
  if (!migrated || (await db.execute(anyRow)).length === 0) return;
  throw new Refusal('This database is in use. Restore into a new ROAMLEDGER_DATA folder, or an empty database.');
}

async function* rowsOfTable(frames: Frames): Frames {
  for (let next = await frames.next(); !next.done && next.value.length > 0; next = await frames.next())
    yield next.value;
}

async function load(tx: Tx, manifest: Manifest, frames: Frames): Promise<void> {
  const tables = manifest.tables.map(({ name }) => name);
  await withoutConstraints(tx, { tables, unproven: manifest.unproven }, async () => {
    await requireUnused(tx);
    await frames.next();
    for (const { name, columns } of manifest.tables) {
      await tx.execute(sql`truncate ${sql.identifier(name)}`);
      await writeLines(tx, name, columns, rowsOfTable(frames));
      await tx.execute(sql`analyze ${sql.identifier(name)}`);
    }
  });
  for (const { name, value } of manifest.sequences)
    await tx.execute(sql`select setval(quote_ident(${name}), ${value}::bigint)`);
  for (const job of manifest.jobs)
    await tx.insert(jobOutbox).values({ ...job, payload: JSON.parse(job.payload), runAt: new Date(job.runAt) });
}

/** Fills an unused database from a backup, all or nothing, and then migrates it if the backup is an older release's. */
export async function restoreBackup(
  who: Omit<Context, 'db'>,
  url: string,
  path: string,
  passphrase?: string,
): Promise<Manifest> {
  requireRole(who.actor, ADMINS);
  const manifest = await checkBackup(path, passphrase);
  const known = readMigrations();
  requireKnown(manifest.migrations, known, 'The backup');
  const { db, close } = connect(url, 1);
  const frames = openBackup(path, passphrase);
  try {
    await requireUnused(db);
    const thenKnown = known.filter(({ name }) => manifest.migrations.some((applied) => applied.name === name));
    await migrate(url, thenKnown).catch((error: Error) => {
      if (!error.message.includes('newer')) throw error;
      throw new Refusal("An older release's backup needs a database without tables, or a new ROAMLEDGER_DATA folder.");
    });
    await db.transaction(async (tx) => load(tx, manifest, frames));
    await migrate(url, known);
    const summary = `Restored the backup of ${manifest.createdAt}.`;
    await auditAlone({ ...who, db }, { action: 'backup.restore', summary });
    return manifest;
  } finally {
    await frames.return(undefined);
    await close();
  }
}
