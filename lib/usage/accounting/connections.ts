import type { Epoch } from '@/lib/core/time/calendar';
import { CLOCK_JITTER_SECONDS, Connection, startOf } from './connection';
import { compareRecords } from './pack-records';
import type { AccountingRecord } from './record';
import { addTraces } from './traces';

/** Tells apart the connections that one Acct-Session-Id was used for. Each has its records in order, without repeats. */
export function connectionsOf(records: AccountingRecord[]): { start: Epoch; records: AccountingRecord[] }[] {
  const isNew = (record: AccountingRecord, place: number): boolean =>
    place === 0 || compareRecords(records[place - 1], record) !== 0;
  const distinct = sorted(records, compareRecords).every(isNew) ? records : withoutRepeats(records);
  if (isPlainConnection(distinct)) return [{ start: startOf(distinct[0]), records: distinct }];

  const dated = connectByStart(distinct.every(tellsItsStart) ? distinct.slice() : distinct.filter(tellsItsStart));
  const undated = connectByTime(
    distinct.filter((record) => !tellsItsStart(record)),
    dated,
  );
  return [...dated, ...undated]
    .sort(byStart)
    .map(({ start, records }) => ({ start, records: sorted(records, compareRecords) }));
}

function withoutRepeats(records: AccountingRecord[]): AccountingRecord[] {
  const distinct: AccountingRecord[] = [];
  for (const record of records) {
    const last = distinct.at(-1);
    if (last && compareRecords(last, record) === 0) addTraces(last, record);
    else distinct.push(record);
  }
  return distinct;
}

/** In place. Records mostly come in order, and sorting copies them even then. */
function sorted(records: AccountingRecord[], compare: typeof compareRecords): AccountingRecord[] {
  const isInOrder = records.every((record, place) => place === 0 || compare(records[place - 1], record) <= 0);
  return isInOrder ? records : records.sort(compare);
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

const tellsItsStart = (record: AccountingRecord): boolean => record.status === 'Start' || Boolean(record.duration);
const byStart = (a: Connection, b: Connection): number => a.start - b.start;

/** Gives the connections in the order of their starts. */
function connectByStart(records: AccountingRecord[]): Connection[] {
  const all: Connection[] = [];
  const open: Connection[] = [];
  for (const record of sorted(records, (a, b) => startOf(a) - startOf(b))) {
    const found = findLatest(
      open,
      (connection) => connection.isContinuedBy(record),
      (connection) => connection.takesNothingFrom(startOf(record)),
    );
    if (found) found.add(record);
    else {
      const connection = new Connection(record);
      all.push(connection);
      open.push(connection);
    }
  }
  return all;
}

/** Adds each record to the connection that ran at its time, and gives those that had to be made for the rest. */
function connectByTime(records: AccountingRecord[], known: Connection[]): Connection[] {
  const made: Connection[] = [];
  const begun: Connection[] = [];
  let next = 0;
  for (const record of records) {
    while (next < known.length && known[next].start <= record.time + CLOCK_JITTER_SECONDS) begun.push(known[next++]);
    const isOver = (connection: Connection): boolean => connection.wasOverBy(record.time);
    const found = findLatest(begun, (connection) => !isOver(connection) && connection.sharesSource(record), isOver);
    if (found) found.add(record);
    else {
      const connection = new Connection(record);
      made.push(connection);
      begun.splice(begun.findLastIndex(({ start }) => start <= connection.start) + 1, 0, connection);
    }
  }
  return made;
}

/** Records come in order, so a connection that is past is dropped from the list: no later record need try it. */
function findLatest(
  connections: Connection[],
  fits: (connection: Connection) => boolean,
  isPast: (connection: Connection) => boolean,
): Connection | undefined {
  for (let place = connections.length - 1; place >= 0; place--) {
    if (fits(connections[place])) return connections[place];
    if (isPast(connections[place])) connections.splice(place, 1);
  }
  return undefined;
}
