import { ATTRIBUTE_KEYS, isOriginal, type Attributes } from '@/db/schema/session-fields';
import { gapFiller, valuesReader, objectBuilder } from '@/db/bulk/shapes';
import type { AccountingRecord, RecordStatus } from './record';

// The stored form of a session's records: JSON, with the attributes that consecutive records share written once.
// Stored data depends on these orders. Add at the end only.
const STATUSES: RecordStatus[] = ['Start', 'Interim', 'Stop', 'Summary'];
/** These are written even where they are absent. */
const ORIGINAL_ATTRIBUTES = ATTRIBUTE_KEYS.filter(isOriginal).length;
const CONTINUES = 1;
const NO_GIGAWORDS = 2;
const BY_RECEIPT = 4;
const CLOCK_MENDED = 8;
const FROM_TABLE = 16;
const BY_HEADER = 32;

type Reading = [status: number, time: number, ...figures: (number | null | undefined)[]];
type Group = [shared: (string | number | null | undefined)[], ...readings: Reading[]];

const attributesOf = valuesReader(ATTRIBUTE_KEYS);
const withAttributes = gapFiller(ATTRIBUTE_KEYS);
const toAttributes = objectBuilder<Attributes & { sessionId: string }>(ATTRIBUTE_KEYS);

const ownMarks = (r: AccountingRecord): number =>
  (r.sessionContinue ? CONTINUES : 0) | (r.noGigawords ? NO_GIGAWORDS : 0);
const allMarks = (r: AccountingRecord): number =>
  ownMarks(r) |
  (r.byReceipt ? BY_RECEIPT : 0) |
  (r.clockMended ? CLOCK_MENDED : 0) |
  (r.fromTable ? FROM_TABLE : 0) |
  (r.byHeader ? BY_HEADER : 0);

export function packRecords(records: AccountingRecord[], marksOf: typeof allMarks = allMarks): string {
  const groups: Group[] = [];
  for (const r of records) {
    const shared = sharedOf(r);
    if (groups.length === 0 || !areSame(shared, groups[groups.length - 1][0])) groups.push([shared]);
    const status = STATUSES.indexOf(r.status);
    const reading: Reading = [
      status,
      r.time,
      r.duration,
      r.activeTime,
      r.upload,
      r.download,
      r.terminationCause,
      marksOf(r) || undefined,
    ];
    while (reading[reading.length - 1] === undefined) reading.pop();
    groups[groups.length - 1].push(reading);
  }
  return JSON.stringify(groups);
}

export function unpackRecords(packed: string): AccountingRecord[] {
  return (JSON.parse(packed) as Group[]).flatMap(([shared, ...readings]) => {
    const attributes = toAttributes(shared.map((value) => value ?? undefined));
    return readings.map(([status, time, duration, activeTime, upload, download, cause, marks]) =>
      withAttributes(
        {
          status: STATUSES[status],
          time,
          duration: duration ?? undefined,
          activeTime: activeTime ?? undefined,
          upload: upload ?? undefined,
          download: download ?? undefined,
          terminationCause: cause ?? undefined,
          sessionContinue: Boolean((marks ?? 0) & CONTINUES),
          noGigawords: Boolean((marks ?? 0) & NO_GIGAWORDS),
          byReceipt: Boolean((marks ?? 0) & BY_RECEIPT) || undefined,
          clockMended: Boolean((marks ?? 0) & CLOCK_MENDED) || undefined,
          fromTable: Boolean((marks ?? 0) & FROM_TABLE) || undefined,
          byHeader: Boolean((marks ?? 0) & BY_HEADER) || undefined,
        },
        attributes,
      ),
    );
  });
}

function sharedOf(record: AccountingRecord): Group[0] {
  const shared = attributesOf(record) as Group[0];
  while (shared.length > ORIGINAL_ATTRIBUTES && shared[shared.length - 1] === undefined) shared.pop();
  return shared;
}

function areSame(a: Group[0], b: Group[0]): boolean {
  return a.length === b.length && a.every((value, place) => value === b[place]);
}

/** A total order, zero only for repeats: what makes every result independent of the order of arrival. */
export function compareRecords(a: AccountingRecord, b: AccountingRecord): number {
  const order =
    a.time - b.time ||
    STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) ||
    (a.duration ?? -1) - (b.duration ?? -1) ||
    (a.download ?? -1) - (b.download ?? -1) ||
    (a.upload ?? -1) - (b.upload ?? -1);
  return order || compareText(packRecords([a], ownMarks), packRecords([b], ownMarks));
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
