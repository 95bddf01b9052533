import { and, eq, inArray, sql } from 'drizzle-orm';
import { z } from 'zod';
import { imports } from '@/db/schema/imports';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, ownRows, type Context, type TxContext } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { writeBlob } from '@/lib/core/io/blobs';
import type { ReadOptions } from '@/lib/core/io/reading';
import { withReceived } from '@/lib/core/io/transfers/with-received';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { cleanName, optionsOf, sourceOf } from './file-input';
import { broughtBy } from './import-file';
import { aboutImport } from './list-imports';
import { admitUpload } from './partner-limits';

export interface Upload {
  name: string;
  stream: AsyncIterable<Uint8Array>;
  allowedSenders?: string[];
  options?: ReadOptions;
  /** Wait for `startUploads`, so that files that come together are taken in a sensible order. */
  hold?: boolean;
}

export const idsSchema = z.array(z.int32().positive()).min(1).max(5000);

/** A held file is taken after this long in any case: the browser that sent it may have been closed. */
const HOLD_MINUTES = 2;
const heldKey = (id: number): string => `held-upload:${id}`;

/** Stores a file as it streams in, and leaves its import to a job. */
export async function queueUpload(ctx: Context, upload: Upload): Promise<{ id: number }> {
  const options = optionsOf(upload);
  const content = await admitUpload(ctx, upload.stream, options);
  return withReceived({ actor: ctx.actor, content, turn: 'storing' }, (path) =>
    inTransaction(ctx, (tx) => storeUpload(tx, { ...upload, options, path })),
  );
}

/** For a file that has been admitted, and has arrived whole. */
export async function storeUpload(
  tx: TxContext,
  upload: Omit<Upload, 'stream'> & { path: string; options: ReadOptions },
): Promise<{ id: number }> {
  const { path, options, allowedSenders } = upload;
  const name = cleanName(upload.name);
  const blob = await writeBlob(tx.db, (await sourceOf({ name, path })).open());
  const [{ id }] = await tx.db
    .insert(imports)
    .values({
      ...broughtBy(tx),
      name,
      size: blob.size,
      status: 'waiting',
      options,
      uploadId: blob.id,
      allowedSenders,
      createdAt: tx.now(),
    })
    .returning({ id: imports.id });
  await recordAudit(tx, {
    action: 'file.upload',
    summary: `Uploaded ${name}.`,
    ...aboutImport({ id, partner: tx.actor.partner, options }),
    details: { size: blob.size, sha256: blob.sha256 },
  });

  const runAt = new Date(Date.now() + HOLD_MINUTES * 60_000);
  if (upload.hold) await enqueue(tx.db, 'import-upload', { id }, { key: heldKey(id), runAt });
  else await enqueueTogether(tx, [id]);
  return { id };
}

/** Lets held files go. */
export async function startUploads(ctx: Context, input: unknown): Promise<void> {
  const wanted = inArray(imports.id, validate(idsSchema, input));
  await inTransaction(ctx, async (tx) => {
    const rows = await tx.db
      .select({ id: imports.id })
      .from(imports)
      .where(and(wanted, eq(imports.status, 'waiting'), ownRows(ctx.actor, imports.partner)));
    const ids = rows.map((row) => row.id);
    for (const id of ids) await tx.db.execute(sql`select graphile_worker.remove_job(${heldKey(id)}::text)`);
    if (ids.length > 0) await enqueueTogether(tx, ids);
  });
}

/** Staff share one queue, so that a set-up file is in before the bills that were dropped after it. A partner waits for nobody. */
export function enqueueTogether(tx: TxContext, ids: number[]): Promise<void> {
  const { partner } = tx.actor;
  return enqueue(tx.db, 'import-uploads', { ids }, { queue: partner ? `imports:${partner}` : 'imports' });
}
