import type { SessionFlag } from './flags';
import { GIGAWORD, type AccountingRecord } from './record';

/** 1 Gbit/s. No subscriber's connection is believed to be faster. */
export const MOST_BYTES_A_SECOND = 125_000_000;

type Way = 'upload' | 'download';

/** A segment's bytes, from its records in their order of authority. A zero counts as absent. */
export function countBytes(ranked: AccountingRecord[], way: Way, flags: Set<SessionFlag>): number {
  let total = 0;
  let carried = 0;
  let before: AccountingRecord | undefined;
  for (const record of readingsOf(ranked, way)) {
    if (before && record[way]! < before[way]!) {
      const wrapped = Math.ceil((before[way]! - record[way]!) / GIGAWORD) * GIGAWORD;
      const seconds = secondsBetween(before, record);
      if (seconds > 0 && isReset(before, record)) {
        carried = total;
        flags.add('counter_reset');
      } else if (record.noGigawords && record[way]! + wrapped - before[way]! <= seconds * MOST_BYTES_A_SECOND) {
        carried += wrapped;
        flags.add('counter_wrapped');
      } else flags.add('counter_fell');
    }
    total = Math.max(total, carried + record[way]!);
    before = record;
  }
  return total;
}

/** The records that have this counter, oldest first, up to the one that holds. */
function readingsOf(ranked: AccountingRecord[], way: Way): AccountingRecord[] {
  const readings: AccountingRecord[] = [];
  for (const record of ranked) {
    if (!record[way] || record.status === 'Start') continue;
    const later = readings.at(-1);
    // An Interim-Update may share its second with the Stop. Any other two of one second are the same reading.
    const least = later?.status === 'Stop' && record.status === 'Interim' ? 0 : 1;
    if (!later || secondsBetween(record, later) >= least) readings.push(record);
  }
  return readings.reverse();
}

function secondsBetween(earlier: AccountingRecord, later: AccountingRecord): number {
  return earlier.duration && later.duration ? later.duration - earlier.duration : later.time - earlier.time;
}

function isReset(before: AccountingRecord, after: AccountingRecord): boolean {
  const falls = (way: Way): boolean => Boolean(after[way]) && after[way]! < (before[way] ?? 0);
  const mayHaveWrapped = (way: Way): boolean => before[way]! > GIGAWORD / 2;
  return falls('upload') && falls('download') && !(mayHaveWrapped('upload') && mayHaveWrapped('download'));
}
