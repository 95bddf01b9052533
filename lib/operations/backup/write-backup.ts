import { createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { sql } from 'drizzle-orm';
import { columnList } from '@/db/bulk/statement';
import { readLines } from '@/db/bulk/text-rows';
import type { Tx } from '@/db/client';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { encrypted } from './encryption';
import { END_OF_TABLE, frame, MAGIC, type Manifest } from './format';

const FRAME_BYTES = 1 << 20;

async function describeDatabase(tx: Tx, createdAt: Date): Promise<Manifest> {
  const tables = await tx.execute<Manifest['tables'][number]>(sql`
    select c.relname as name, array_agg(a.attname::text order by a.attnum) as columns
    from pg_class c join pg_attribute a on a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped and a.attgenerated = ''
    where c.relnamespace = 'public'::regnamespace and c.relkind = 'r' and c.relname <> 'schema_migrations'
      and c.relowner = (select relowner from pg_class where oid = 'schema_migrations'::regclass)
      and not exists (select from pg_depend where objid = c.oid and deptype = 'e')
    group by c.relname order by c.relname`);
  const migrations = await tx.execute<Manifest['migrations'][number]>(
    sql`select name, sha256 from schema_migrations order by name`,
  );
  const sequences = await tx.execute<Manifest['sequences'][number]>(sql`
    select sequencename as name, last_value::text as value from pg_sequences
    where schemaname = 'public' and last_value is not null`);
  // A job that is running has not committed its work in this snapshot, or else may safely run again.
  const jobs = await tx.execute<Manifest['jobs'][number]>(sql`
    select j.task_identifier as task, p.payload::text, j.queue_name as queue, j.key, j.run_at::text as "runAt",
      j.max_attempts::int as "maxAttempts"
    from graphile_worker.jobs j join graphile_worker._private_jobs p using (id)
    where j.attempts < j.max_attempts or j.locked_at is not null order by j.id`);
  const unproven = await tx.execute<{ name: string }>(sql`
    select conname as name from pg_constraint where connamespace = 'public'::regnamespace and not convalidated`);
  return {
    createdAt: createdAt.toISOString(),
    migrations,
    tables,
    unproven: unproven.map(({ name }) => name),
    sequences,
    jobs,
  };
}

async function* dump(tx: Tx, manifest: Manifest): AsyncGenerator<Buffer> {
  yield MAGIC;
  yield frame([Buffer.from(JSON.stringify(manifest))]);
  for (const { name, columns } of manifest.tables) {
    let rows: Buffer[] = [];
    let length = 0;
    for await (const row of await readLines(tx, sql`select ${columnList(columns)} from ${sql.identifier(name)}`)) {
      rows.push(row);
      length += row.length;
      if (length < FRAME_BYTES) continue;
      yield frame(rows);
      rows = [];
      length = 0;
    }
    if (length > 0) yield frame(rows);
    yield END_OF_TABLE;
  }
}

/** Writes the whole database as it stood at one instant, without holding up anyone who is using it. */
export async function writeBackup(ctx: Context, path: string, passphrase?: string): Promise<Manifest> {
  requireRole(ctx.actor, ADMINS);
  const draft = `${path}.${process.pid}.part`;
  try {
    const manifest = await ctx.db.transaction(
      async (tx) => {
        const manifest = await describeDatabase(tx, ctx.now());
        const file = createWriteStream(draft, { mode: 0o600, flush: true });
        const sealed = (plain: AsyncIterable<Buffer>): AsyncIterable<Uint8Array> =>
          passphrase ? encrypted(plain, passphrase) : plain;
        await pipeline(dump(tx, manifest), createGzip({ level: 1, chunkSize: FRAME_BYTES }), sealed, file);
        return manifest;
      },
      { isolationLevel: 'repeatable read', accessMode: 'read only' },
    );
    await rename(draft, path);
    return manifest;
  } finally {
    await rm(draft, { force: true });
  }
}
