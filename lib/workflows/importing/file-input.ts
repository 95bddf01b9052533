import { validate } from '@/lib/core/errors/refusal';
import { readOptionsSchema, type ReadOptions } from '@/lib/core/io/reading';
import { sourceOfBytes, sourceOfPath, type Source } from '@/lib/core/io/source';
import { printable } from '@/lib/core/io/text';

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
