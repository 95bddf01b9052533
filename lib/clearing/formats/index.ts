import { FILE_ROLES } from '@/db/schema/words';
import type { Format, ReadRole } from '@/lib/clearing/files/format';
import type { Contract, Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Head } from '@/lib/core/io/decode-text';
import { lastDay, type Period } from '@/lib/core/time/calendar';
import { tap } from './tap';
import { wri } from './wri';

// The only door to the formats: the linter keeps other code out of their folders.

export const FORMATS: Format[] = [wri, tap];

/** In which we bill and sum up, unless agreed otherwise. An answer or a revision takes the format of its file. */
export const OUR_FORMAT: Format = wri;

/** The one in which a month's bills of that direction are written. Tables are made from the standard's files. */
export function agreedFormat(contract: Contract | undefined, direction: Direction, period: Period): Format {
  const versions = contract?.versions[direction].filter((terms) => terms[direction]) ?? [];
  const terms = versions.findLast(({ effectiveFrom }) => effectiveFrom <= lastDay(period)) ?? versions.at(0);
  return FORMATS.find(({ name }) => name === terms?.[direction]?.format) ?? OUR_FORMAT;
}

/** Every format's words for its files. */
export const FILE_KINDS: string[] = [
  ...new Set(FORMATS.flatMap(({ kinds }) => FILE_ROLES.flatMap((role) => kinds[role] ?? []))),
];

export function formatOf({ format }: { format: string }): Format {
  const found = FORMATS.find(({ name }) => name === format);
  if (!found) throw new Error(`There is no format named ${format}`);
  return found;
}

export function recognise(head: Pick<Head, 'bytes' | 'text'>): { format: Format; role: ReadRole } | undefined {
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
