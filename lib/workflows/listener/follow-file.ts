import { hash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { basename } from 'node:path';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { and, eq, sql } from 'drizzle-orm';
import { watchedFiles } from '@/db/schema/operations';
import { looksLikeDetail, readDetail } from '@/lib/usage/accounting/read/read-detail';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { Question, startReading } from '@/lib/core/io/reading';
import { collect, sourceOfBytes } from '@/lib/core/io/source';
import { storeInInbox } from './inbox';

const SLICE_BYTES = 4 << 20;
const HEAD_BYTES = 64 << 10;

interface Following {
  zone?: string;
  stopping?: AbortSignal;
}

/**
 * Takes the whole records that a detail file has gained. Each slice and the new position are one transaction, so a
 * crash or a second worker neither repeats nor skips any. Returns false if it stopped before the end.
 */
export async function followFile(ctx: Context, path: string, { zone, stopping }: Following = {}): Promise<boolean> {
  const fingerprint = await fingerprintOf(path);
  if (!fingerprint) return true;
  const name = basename(path);
  const [known] = await ctx.db
    .insert(watchedFiles)
    .values({ fingerprint, name, readAt: ctx.now() })
    .onConflictDoUpdate({ target: watchedFiles.fingerprint, set: { name } })
    .returning();
  let { position } = known;
  for await (const slice of wholeRecords(readFrom(path, position))) {
    // The name may have passed to a new file since we looked at its first record.
    if (stopping?.aborted || (await fingerprintOf(path)) !== fingerprint) return false;
    const problems: string[] = [];
    const records = await readSlice(slice, position, zone, problems);
    const advanced = await inTransaction(ctx, async (tx) => {
      const moved = await tx.db
        .update(watchedFiles)
        .set({
          position: position + slice.length,
          records: sql`${watchedFiles.records} + ${records.length}`,
          readAt: tx.now(),
          problem: problems.length > 1 ? `${problems[0]} So were ${problems.length - 1} more.` : problems[0],
        })
        .where(and(eq(watchedFiles.fingerprint, fingerprint), eq(watchedFiles.position, position)))
        .returning();
      if (moved.length > 0 && records.length > 0) await storeInInbox(tx, records);
      return moved.length > 0;
    });
    if (!advanced) return false;
    position += slice.length;
  }
  return true;
}

/** Undefined for other files, and for one whose first record is not finished. */
async function fingerprintOf(path: string): Promise<string | undefined> {
  let head = '';
  for await (const chunk of readFrom(path, 0)) {
    head += chunk.toString('latin1');
    const end = head.search(/\S\r?\n\r?\n/);
    if (end >= 0) return looksLikeDetail(head) ? hash('sha256', head.slice(0, end + 1)) : undefined;
    if (head.length >= HEAD_BYTES) break;
  }
  return undefined;
}

async function* readFrom(path: string, position: number): AsyncGenerator<Buffer> {
  if (!path.endsWith('.gz')) return yield* createReadStream(path, { start: position });
  // The error of either stream reaches the loop below.
  const unpacked: Readable = pipeline(createReadStream(path), createGunzip(), () => {});
  let skip = position;
  for await (const chunk of unpacked as AsyncIterable<Buffer>) {
    if (skip < chunk.length) yield chunk.subarray(skip);
    skip = Math.max(0, skip - chunk.length);
  }
}

/** Where the last empty line that starts before `before` ends, or 0. An empty line is what finishes a record. */
function lastBoundary(bytes: Buffer, before: number = bytes.length): number {
  return Math.max(
    ...['\n\n', '\n\r\n'].map((blank) => {
      const at = bytes.lastIndexOf(blank, before);
      return at < 0 ? 0 : at + blank.length;
    }),
  );
}

async function* wholeRecords(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    if ((size += chunk.length) < SLICE_BYTES) continue;
    const bytes = Buffer.concat(parts);
    const end = lastBoundary(bytes) || bytes.length;
    yield bytes.subarray(0, end);
    parts = [bytes.subarray(end)];
    size = bytes.length - end;
  }
  const bytes = Buffer.concat(parts);
  if (lastBoundary(bytes) > 0) yield bytes.subarray(0, lastBoundary(bytes));
}

/** Nobody is there to mend a damaged record, so the slice is halved until only that record is left out. */
async function readSlice(
  slice: Buffer,
  position: number,
  zone: string | undefined,
  problems: string[],
): Promise<AccountingRecord[]> {
  try {
    return await collect(readDetail(sourceOfBytes('detail', slice), startReading({ zone })));
  } catch (error) {
    if (!(error instanceof Refusal) || error instanceof Question) throw error;
    const middle = lastBoundary(slice, slice.length >> 1) || lastBoundary(slice, Math.max(0, slice.length - 4));
    if (middle === 0 || middle >= slice.length) {
      problems.push(`The record at byte ${position} was left out. ${error.message}`);
      return [];
    }
    return [
      ...(await readSlice(slice.subarray(0, middle), position, zone, problems)),
      ...(await readSlice(slice.subarray(middle), position + middle, zone, problems)),
    ];
  }
}
