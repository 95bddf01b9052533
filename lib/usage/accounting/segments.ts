import { gapFiller } from '@/db/bulk/shapes';
import { ATTRIBUTE_KEYS } from '@/db/schema/session-fields';
import type { Epoch } from '@/lib/core/time/calendar';
import { CLOCK_JITTER_SECONDS, isAtSameNas, startOf } from './connection';
import { connectionsOf } from './connections';
import { countBytes } from './counters';
import type { SessionFlag } from './flags';
import { homeRealmOf } from './nai';
import { compareRecords } from './pack-records';
import type { AccountingRecord } from './record';
import { joinConnections, SESSION_TIME_ERROR, type JoinedConnection } from './same-connection';

/** One Acct-Session-Id at one NAS. */
export interface Segment {
  /** Each attribute from the Stop, else the latest Interim-Update, else the Start. */
  attributes: AccountingRecord;
  startTime: Epoch;
  endTime: Epoch;
  duration: number;
  activeTime: number;
  upload: number;
  download: number;
  /** Continued: its Stop has Session-Continue = 1. */
  state: 'started' | 'open' | 'continued' | 'stopped';
  flags: SessionFlag[];
  records: AccountingRecord[];
}

const AUTHORITY = { Stop: 0, Summary: 0, Interim: 1, Start: 2, 'Accounting-On': 3, 'Accounting-Off': 3 };

export function segmentsOf(records: AccountingRecord[]): Segment[] {
  const bySessionId = new Map<string, AccountingRecord[]>();
  for (const record of records) {
    if (isRestart(record)) continue;
    const group = bySessionId.get(record.sessionId);
    if (group) group.push(record);
    else bySessionId.set(record.sessionId, [record]);
  }
  const segments: Segment[] = [];
  for (const group of bySessionId.values()) {
    for (const connection of joinConnections(connectionsOf(group))) segments.push(summarise(connection));
  }
  return segments;
}

export function isRestart(record: AccountingRecord): boolean {
  return record.status === 'Accounting-On' || record.status === 'Accounting-Off';
}

function summarise({ records, echoes, flags: known }: JoinedConnection): Segment {
  const flags = new Set(known);
  const ranked = rank(records, flags);
  const [last] = ranked;
  const stated = figure(ranked, 'duration') ?? 0;
  const mended = last.status === 'Stop' ? mendedDuration(last, records) : undefined;
  const duration = mended ?? stated;
  const activeTime = figure(ranked, 'activeTime') ?? duration;
  const upload = countBytes(ranked, 'upload', flags);
  const download = countBytes(ranked, 'download', flags);
  const stopped = AUTHORITY[last.status] === 0;
  if (stopped && ((last.upload === 0 && upload > 0) || (last.download === 0 && download > 0))) flags.add('zero_stop');
  if (mended !== undefined) flags.add('session_time');
  for (const record of records) {
    if (record.clockMended) flags.add('clock');
    if (record.byHeader) flags.add('header_time');
    if (!record.fromTable !== !last.fromTable) flags.add('two_sources');
  }
  return {
    attributes: mergeAttributes(ranked),
    startTime: last.time - duration,
    endTime: last.time,
    duration,
    activeTime: mended === undefined ? activeTime : Math.min(activeTime, mended),
    upload,
    download,
    state: stopped ? (last.sessionContinue ? 'continued' : 'stopped') : last.status === 'Start' ? 'started' : 'open',
    flags: [...flags].sort(),
    records: echoes ? [...records, ...echoes].sort(compareRecords) : records,
  };
}

const isTableStop = (record: AccountingRecord): number => Number(record.status === 'Stop' && record.fromTable === true);

/** The record that holds comes first. */
function rank(records: AccountingRecord[], flags: Set<SessionFlag>): AccountingRecord[] {
  const counted = flags.has('moved') ? withoutHandOvers(records) : records;
  const ranked = counted.toSorted(
    (a, b) => AUTHORITY[a.status] - AUTHORITY[b.status] || isTableStop(a) - isTableStop(b) || compareRecords(b, a),
  );
  let resent = 0;
  while (ranked[resent].byReceipt && ranked[resent + 1] && isSameStop(ranked[resent], ranked[resent + 1])) resent++;
  if (resent === 0) return ranked;
  if (ranked[0].time - ranked[resent].time > CLOCK_JITTER_SECONDS) flags.add('stop_repeated');
  return ranked.slice(resent);
}

function isSameStop(a: AccountingRecord, b: AccountingRecord): boolean {
  const sameFigures = a.duration === b.duration && a.upload === b.upload && a.download === b.download;
  return b.status === 'Stop' && !b.fromTable && sameFigures;
}

/** The Stop of a NAS that the device has left does not end the segment. */
function withoutHandOvers(records: AccountingRecord[]): AccountingRecord[] {
  const latest = records[records.length - 1];
  const isHandOver = (record: AccountingRecord): boolean =>
    record.status === 'Stop' && !isAtSameNas(record, latest) && (latest.duration ?? 0) > (record.duration ?? 0);
  return records.map((record) => (isHandOver(record) ? { ...record, status: 'Interim' } : record));
}

/** Undefined where the Stop's own Acct-Session-Time holds, or nothing tells the start. */
function mendedDuration(stop: AccountingRecord, records: AccountingRecord[]): number | undefined {
  const [first] = records;
  const tellsStart = first.status === 'Start' || (first.status === 'Interim' && first.duration);
  if (!tellsStart) return undefined;
  const sinceStart = stop.time - startOf(first);
  return stop.duration === undefined || stop.duration > sinceStart + SESSION_TIME_ERROR ? sinceStart : undefined;
}

/** Absent is not zero, and a zero after a record that had more counts as absent. */
function figure(ranked: AccountingRecord[], key: 'duration' | 'activeTime'): number | undefined {
  let found: number | undefined;
  for (const record of ranked) {
    if (record.status === 'Start') break;
    if (record[key]) return record[key];
    found ??= record[key];
  }
  return found;
}

const fillAttributes = gapFiller(ATTRIBUTE_KEYS);

function mergeAttributes(ranked: AccountingRecord[]): AccountingRecord {
  const merged = { ...ranked[0] };
  for (let place = 1; place < ranked.length; place++) {
    const record = ranked[place];
    // A name that changed to an inner identity must not lose the session its home realm.
    if (record.username !== merged.username && !homeRealmOf(merged.username) && homeRealmOf(record.username))
      merged.username = record.username;
    fillAttributes(merged, record);
  }
  return merged;
}
