import { Refusal } from '@/lib/core/errors/refusal';
import { startReading, type ReadOptions } from '@/lib/core/io/reading';
import type { Member } from '@/lib/core/io/unpack';
import { isPartnerFile, KIND_LABELS, type Kind } from './content';
import { identify } from './identify';
import type { Remembered } from './identify-table';

/** A file's place among those that came with it. */
export interface Place {
  rank: number;
  /** Set for a clearing file. */
  sender?: string;
  name: string;
  createdAt: number;
}

export const rankOf = (kind: Kind): number => Object.keys(KIND_LABELS).indexOf(kind);

/** A file that will be refused comes first, so that its fault is seen at once. */
export async function placeOf(file: Member, options: ReadOptions, remembered: Remembered): Promise<Place> {
  const place: Place = { rank: -1, name: file.name, createdAt: 0 };
  try {
    const content = await identify(file, startReading(options), remembered);
    place.rank = rankOf(content.kind);
    if (!isPartnerFile(content)) return place;
    for await (const part of content.read().parts) {
      if (!('header' in part)) break;
      const { sender, fileName = file.name, createdAt = 0 } = part.header;
      return { ...place, sender, name: fileName, createdAt };
    }
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  }
  return place;
}

/** By kind, then by number, and a revision after the file that it revises. */
export function byPlace(a: { place: Place }, b: { place: Place }): number {
  const byName = a.place.name.localeCompare(b.place.name, 'en', { numeric: true });
  return a.place.rank - b.place.rank || byName || a.place.createdAt - b.place.createdAt;
}
