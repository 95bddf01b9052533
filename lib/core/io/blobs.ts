import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { brotliCompress, brotliDecompress, constants } from 'node:zlib';
import { and, eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { inBackground, inTurn } from '@/db/bulk/lane';
import { blobChunks, blobs } from '@/db/schema/core';
import { postgresCode } from '@/lib/core/jobs/passing-fault';

// Stored files. Callers check who is asking: a blob does not know whose it is.

export interface StoredBlob {
  id: number;
  size: number;
  sha256: string;
}

export type Chunks = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

const CHUNK_BYTES = 4 << 20;
const OUTPUT_BYTES = 1 << 20;
const FASTEST = {
  chunkSize: OUTPUT_BYTES,
  params: { [constants.BROTLI_PARAM_QUALITY]: 1, [constants.BROTLI_PARAM_LGWIN]: 18 },
};

export async function writeBlob(
  tx: Tx,
  content: Chunks,
  onChunk?: (blobId: number, chunk: Buffer) => Promise<void>,
): Promise<StoredBlob> {
  const [{ id }] = await tx.insert(blobs).values({ size: 0, sha256: '' }).returning({ id: blobs.id });
  const hash = createHash('sha256');
  let size = 0;
  let position = 0;
  // One chunk is compressed on another thread while the next is produced.
  let compressing: Promise<[Buffer, void]> | undefined;
  const storePrevious = async (): Promise<void> => {
    if (!compressing) return;
    const [data] = await compressing;
    const row = { blobId: id, position: position++, data };
    await inBackground(tx, () => tx.insert(blobChunks).values(row));
  };
  try {
    for await (const chunk of evenChunks(content)) {
      await storePrevious();
      compressing = Promise.all([promisify(brotliCompress)(chunk, FASTEST), onChunk?.(id, chunk)]);
      // It is awaited only after the next chunk has come.
      compressing.catch(() => {});
      hash.update(chunk);
      size += chunk.length;
    }
  } finally {
    await compressing?.catch(() => {});
  }
  await storePrevious();
  const sha256 = hash.digest('hex');
  await inTurn(tx, () => tx.update(blobs).set({ size, sha256 }).where(eq(blobs.id, id)));
  return { id, size, sha256 };
}

/** Two buffers take turns, so a chunk holds only until the one after the next is asked for. */
async function* evenChunks(content: Chunks): AsyncGenerator<Buffer> {
  let [chunk, spare] = [Buffer.allocUnsafe(CHUNK_BYTES), Buffer.allocUnsafe(CHUNK_BYTES)];
  let length = 0;
  for await (const part of content) {
    const bytes = typeof part === 'string' ? Buffer.from(part) : part;
    for (let at = 0; at < bytes.length;) {
      const piece = bytes.subarray(at, at + CHUNK_BYTES - length);
      chunk.set(piece, length);
      at += piece.length;
      length += piece.length;
      if (length < CHUNK_BYTES) continue;
      yield chunk;
      [chunk, spare, length] = [spare, chunk, 0];
    }
  }
  if (length > 0) yield chunk.subarray(0, length);
}

export async function* readBlob(db: Db, id: number): AsyncGenerator<Buffer> {
  const load = async (position: number): Promise<Buffer | undefined> => {
    const [row] = await inTurn(db, () =>
      db
        .select({ data: blobChunks.data })
        .from(blobChunks)
        .where(and(eq(blobChunks.blobId, id), eq(blobChunks.position, position))),
    );
    return row && promisify(brotliDecompress)(row.data, { chunkSize: CHUNK_BYTES + OUTPUT_BYTES });
  };
  let next = load(0);
  try {
    for (let position = 1, chunk = await next; chunk; position++, chunk = await next) {
      next = load(position);
      next.catch(() => {});
      yield chunk;
    }
  } finally {
    await next.catch(() => {});
  }
}

/** For files known to be small, such as invoices. */
export async function readWholeBlob(db: Db, id: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of readBlob(db, id)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export async function deleteBlob(db: Db, id: number): Promise<void> {
  await db.delete(blobs).where(eq(blobs.id, id));
}

export const FOREIGN_KEY_VIOLATION = '23503';

/** Whatever keeps a blob has a foreign key to it, so Postgres knows whether it is still needed. */
export async function deleteUnusedBlob(db: Db, id: number): Promise<void> {
  try {
    await db.transaction((savepoint) => deleteBlob(savepoint, id));
  } catch (error) {
    if (postgresCode(error) !== FOREIGN_KEY_VIOLATION) throw error;
  }
}

/** It keeps its ID, so all that refer to it get the new content, which may be made from the old. */
export async function rewriteBlob(tx: Tx, id: number, content: Chunks): Promise<void> {
  const { id: draft, size, sha256 } = await writeBlob(tx, content);
  await tx.delete(blobChunks).where(eq(blobChunks.blobId, id));
  await tx.update(blobChunks).set({ blobId: id }).where(eq(blobChunks.blobId, draft));
  await tx.update(blobs).set({ size, sha256 }).where(eq(blobs.id, id));
  await deleteBlob(tx, draft);
}
