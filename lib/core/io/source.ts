import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS, tooLarge } from './limits';

/** A file's bytes. It can be opened many times, so a reader may look ahead without holding anything. */
export interface Source {
  name: string;
  /** Unknown inside gzip. */
  size?: number;
  /** Set where the bytes lie on disk as they are. */
  path?: string;
  open: () => AsyncIterable<Buffer>;
}

export const CHUNK_BYTES = 1 << 20;

export function sourceOfBytes(name: string, content: Uint8Array | string): Source {
  const bytes =
    typeof content === 'string'
      ? Buffer.from(content)
      : Buffer.from(content.buffer, content.byteOffset, content.length);
  return {
    name,
    size: bytes.length,
    async *open() {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
    },
  };
}

function cannotOpen(error: NodeJS.ErrnoException): Refusal {
  if (error.code === 'ENOENT') return new Refusal('There is no such file.');
  return new Refusal(`The file cannot be read (${error.code === 'EACCES' ? 'permission denied' : error.code}).`);
}

export async function sourceOfPath(name: string, path: string): Promise<Source> {
  const found = await stat(path).catch((error: NodeJS.ErrnoException) => Promise.reject(cannotOpen(error)));
  if (found.isDirectory()) throw new Refusal('This is a folder. Name the files in it.');
  if (!found.isFile()) throw new Refusal('This is a pipe or a device. Save its content as a file first.');
  if (found.size > LIMITS.fileBytes) throw tooLarge(LIMITS.fileBytes);
  return {
    name,
    path,
    size: found.size,
    async *open() {
      if (found.size === 0) return;
      try {
        // A server may still be appending, and every pass must see the same bytes.
        yield* createReadStream(path, { highWaterMark: CHUNK_BYTES, end: found.size - 1 });
      } catch (error) {
        throw cannotOpen(error as NodeJS.ErrnoException);
      }
    },
  };
}

export async function readHead(source: Source, length: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of source.open()) {
    chunks.push(chunk);
    if ((size += chunk.length) >= length) break;
  }
  return Buffer.concat(chunks, Math.min(size, length));
}

export async function* limitBytes<Chunk extends Uint8Array>(
  chunks: AsyncIterable<Chunk>,
  limit: number,
): AsyncGenerator<Chunk> {
  let size = 0;
  for await (const chunk of chunks) {
    if ((size += chunk.length) > limit) throw tooLarge(limit);
    yield chunk;
  }
}

/** For the kinds whose content is held in memory. */
export function smallSource(source: Source): Source {
  if ((source.size ?? 0) > LIMITS.smallFileBytes) throw tooLarge(LIMITS.smallFileBytes);
  return { ...source, open: () => limitBytes(source.open(), LIMITS.smallFileBytes) };
}

export async function collect<Item>(batches: AsyncIterable<Item[]>): Promise<Item[]> {
  const items: Item[] = [];
  for await (const batch of batches) for (const item of batch) items.push(item);
  return items;
}
