import type { Epoch } from '@/lib/core/time/calendar';
import { compareRecords } from '../pack-records';
import type { AccountingRecord } from '../record';

/** Starts further apart than this lie clearly elsewhere. It allows for delay where a NAS sends no Event-Timestamp. */
const SAME_START_SECONDS = 60;
const CLOCK_JITTER_SECONDS = 5;

interface Connection {
  start: Epoch;
  records: AccountingRecord[];
}

/** The rule in its plainest form, which holds each record against every other. Sessions and their IDs depend on it. */
export function plainConnectionsOf(records: AccountingRecord[]): Connection[] {
  const distinct = records
    .sort(compareRecords)
    .filter((record, place) => place === 0 || compareRecords(records[place - 1], record) !== 0);
  if (isPlainConnection(distinct)) return [{ start: startOf(distinct[0]), records: distinct }];

  const connections: Connection[] = [];
  const place = (record: AccountingRecord, fits: (connection: Connection) => boolean): void => {
    const found = connections.findLast(
      (connection) => connection.records.every((other) => sameSource(record, other)) && fits(connection),
    );
    if (found) found.records.push(record);
    else connections.push({ start: startOf(record), records: [record] });
  };
  for (const record of distinct.filter(tellsItsStart).sort((a, b) => startOf(a) - startOf(b))) {
    place(record, (connection) => continues(connection, record));
  }
  for (const record of distinct.filter((each) => !tellsItsStart(each))) {
    place(record, (connection) => wasRunningAt(connection, record.time));
    connections.sort((a, b) => a.start - b.start);
  }
  for (const connection of connections) connection.records.sort(compareRecords);
  return connections;
}

function isPlainConnection(records: AccountingRecord[]): boolean {
  const [first] = records;
  return records.every(
    (record) =>
      record.multiSessionId === first.multiSessionId &&
      record.nasIdentifier === first.nasIdentifier &&
      record.nasAddress === first.nasAddress &&
      record.mac === first.mac &&
      (record.status === 'Summary') === (first.status === 'Summary') &&
      Math.abs(startOf(record) - startOf(first)) <= 2,
  );
}

const startOf = (record: AccountingRecord): Epoch =>
  record.time - (record.status === 'Start' ? 0 : (record.duration ?? 0));
const tellsItsStart = (record: AccountingRecord): boolean => record.status === 'Start' || Boolean(record.duration);
const agree = (a: string | undefined, b: string | undefined): boolean => a === undefined || b === undefined || a === b;

function sameSource(a: AccountingRecord, b: AccountingRecord): boolean {
  const sameNas =
    a.nasIdentifier && b.nasIdentifier ? a.nasIdentifier === b.nasIdentifier : agree(a.nasAddress, b.nasAddress);
  const sameDevice = agree(a.mac, b.mac) || (a.multiSessionId !== undefined && a.multiSessionId === b.multiSessionId);
  const sameKind = (a.status === 'Summary') === (b.status === 'Summary');
  return sameNas && sameDevice && sameKind && agree(a.multiSessionId, b.multiSessionId);
}

function continues({ start, records }: Connection, record: AccountingRecord): boolean {
  const ownStart = startOf(record);
  if (ownStart - start <= CLOCK_JITTER_SECONDS || records.some((other) => isResent(other, record))) return true;
  if (records.some((other) => other.status === 'Stop' && other.time <= ownStart)) return false;
  if (ownStart - start <= SAME_START_SECONDS) return true;
  // A NAS may take idle time off the duration. One device is not connected twice at once under one ID.
  return records.some(
    (other) => other.time > ownStart + SAME_START_SECONDS && other.mac !== undefined && other.mac === record.mac,
  );
}

/** The same figures again within minutes: a record sent anew, whose delay the NAS did not state. */
function isResent(a: AccountingRecord, b: AccountingRecord): boolean {
  const sameFigures = a.duration === b.duration && a.upload === b.upload && a.download === b.download;
  return (
    a.status === b.status &&
    sameFigures &&
    Boolean(a.upload || a.download) &&
    agree(a.mac, b.mac) &&
    Math.abs(a.time - b.time) < SAME_START_SECONDS * 5
  );
}

function wasRunningAt({ start, records }: Connection, time: Epoch): boolean {
  return (
    start <= time + CLOCK_JITTER_SECONDS &&
    !records.some((other) => other.status === 'Stop' && other.time < time - SAME_START_SECONDS)
  );
}
