import { FILE_ROLES } from '@/db/schema/words';
import type { Format, ReadRole } from '@/lib/clearing/files/format';
import type { Head } from '@/lib/core/io/decode-text';
import { wri } from './wri';

// The only door to the formats: the linter keeps other code out of their folders.

export const FORMATS: Format[] = [wri];

/** In which we bill and sum up. An answer takes the format of what it answers, and a revision of what it revises. */
export const OUR_FORMAT: Format = wri;

/** Every format's words for its files. */
export const FILE_KINDS: string[] = [...new Set(FORMATS.flatMap(({ kinds }) => FILE_ROLES.map((role) => kinds[role])))];

export function formatOf({ format }: { format: string }): Format {
  const found = FORMATS.find(({ name }) => name === format);
  if (!found) throw new Error(`There is no format named ${format}`);
  return found;
}

export function recognise(head: Head): { format: Format; role: ReadRole } | undefined {
  for (const format of FORMATS) {
    const role = format.recognise(head);
    if (role) return { format, role };
  }
  return undefined;
}

export function roleOfKind(kind: string): ReadRole | undefined {
  return FORMATS.flatMap(({ kinds }) => Object.keys(kinds).filter((role) => kinds[role as ReadRole] === kind))[0] as
    ReadRole | undefined;
}
