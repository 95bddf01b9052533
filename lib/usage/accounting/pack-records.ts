import type { AccountingRecord, RecordStatus } from './record';

// The stored form of a session's records: JSON, with the attributes that consecutive records share written once.
// Stored data depends on these orders. Add at the end only.
const STATUSES: RecordStatus[] = ['Start', 'Interim', 'Stop', 'Summary'];
const SHARED = [
  'sessionId',
  'multiSessionId',
  'username',
  'cui',
  'class',
  'mac',
  'nasIdentifier',
  'nasAddress',
  'nspId',
  'napId',
  'baseStationId',
  'ipTechnology',
  'gmtOffset',
] as const;
const CONTINUES = 1;
const NO_GIGAWORDS = 2;

type Reading = [status: number, time: number, ...figures: (number | null | undefined)[]];
type Group = [shared: (string | number | null | undefined)[], ...readings: Reading[]];

export function packRecords(records: AccountingRecord[]): string {
  const groups: Group[] = [];
  let previous: AccountingRecord | undefined;
  for (const r of records) {
    if (!previous || !sharesAttributes(previous, r)) groups.push([sharedOf(r)]);
    const status = STATUSES.indexOf(r.status);
    const marks = (r.sessionContinue ? CONTINUES : 0) | (r.noGigawords ? NO_GIGAWORDS : 0);
    const reading: Reading = [
      status,
      r.time,
      r.duration,
      r.activeTime,
      r.upload,
      r.download,
      r.terminationCause,
      marks || undefined,
    ];
    while (reading[reading.length - 1] === undefined) reading.pop();
    groups[groups.length - 1].push(reading);
    previous = r;
  }
  return JSON.stringify(groups);
}

export function unpackRecords(packed: string): AccountingRecord[] {
  return (JSON.parse(packed) as Group[]).flatMap(([shared, ...readings]) => {
    const attributes = Object.fromEntries(SHARED.map((key, place) => [key, shared[place] ?? undefined]));
    return readings.map(([status, time, duration, activeTime, upload, download, cause, marks]) => ({
      ...(attributes as Pick<AccountingRecord, (typeof SHARED)[number]>),
      status: STATUSES[status],
      time,
      duration: duration ?? undefined,
      activeTime: activeTime ?? undefined,
      upload: upload ?? undefined,
      download: download ?? undefined,
      terminationCause: cause ?? undefined,
      sessionContinue: Boolean((marks ?? 0) & CONTINUES),
      noGigawords: Boolean((marks ?? 0) & NO_GIGAWORDS),
    }));
  });
}

/** In the order of SHARED. Spelled out, since reading by a varying key is slow. */
function sharedOf(r: AccountingRecord): Group[0] {
  // prettier-ignore
  return [
    r.sessionId, r.multiSessionId, r.username, r.cui, r.class, r.mac, r.nasIdentifier, r.nasAddress,
    r.nspId, r.napId, r.baseStationId, r.ipTechnology, r.gmtOffset,
  ];
}

function sharesAttributes(a: AccountingRecord, b: AccountingRecord): boolean {
  return (
    a.sessionId === b.sessionId &&
    a.multiSessionId === b.multiSessionId &&
    a.username === b.username &&
    a.cui === b.cui &&
    a.class === b.class &&
    a.mac === b.mac &&
    a.nasIdentifier === b.nasIdentifier &&
    a.nasAddress === b.nasAddress &&
    a.nspId === b.nspId &&
    a.napId === b.napId &&
    a.baseStationId === b.baseStationId &&
    a.ipTechnology === b.ipTechnology &&
    a.gmtOffset === b.gmtOffset
  );
}

/** A total order, zero only for repeats: what makes every result independent of the order of arrival. */
export function compareRecords(a: AccountingRecord, b: AccountingRecord): number {
  const order =
    a.time - b.time ||
    STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status) ||
    (a.duration ?? -1) - (b.duration ?? -1) ||
    (a.download ?? -1) - (b.download ?? -1) ||
    (a.upload ?? -1) - (b.upload ?? -1);
  return order || compareText(packRecords([a]), packRecords([b]));
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
