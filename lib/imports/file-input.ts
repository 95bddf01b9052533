import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { validate } from '@/lib/errors/refusal';
import { LIMITS } from '@/lib/files/limits';
import { readOptionsSchema, type ReadOptions } from '@/lib/files/reading';
import { limitBytes, sourceOfBytes, sourceOfPath, type Source } from '@/lib/files/source';
import { printable } from '@/lib/files/text';

export type FileInput = {
  name: string;
  /** Set when the way in vouches for the sender: a partner's own login or server. */
  allowedSenders?: string[];
  options?: ReadOptions;
} & ({ path: string } | { bytes: Uint8Array | string });

/** Without folders and control characters. */
export function cleanName(name: string): string {
  return printable(name.split(/[/\\]/).at(-1)!.slice(0, 255)).replace(/\s+/g, ' ').trim() || 'unnamed';
}

export async function sourceOf(input: FileInput): Promise<Source> {
  const name = cleanName(input.name);
  return 'path' in input ? sourceOfPath(name, input.path) : sourceOfBytes(name, input.bytes);
}

export function optionsOf(input: { options?: unknown }): ReadOptions {
  return validate(readOptionsSchema, input.options ?? {});
}

/** Receives a stream into a private folder first, so that a slow sender holds no connection to the database. */
export async function withSpooled<Result>(
  stream: AsyncIterable<Uint8Array>,
  work: (path: string) => Promise<Result>,
): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), 'roamledger-upload-'));
  try {
    const path = join(folder, 'upload');
    await pipeline(limitBytes(stream, LIMITS.fileBytes), createWriteStream(path));
    return await work(path);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
