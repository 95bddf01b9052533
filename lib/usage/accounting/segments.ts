import { gapFiller } from '@/db/bulk/shapes';
import { ATTRIBUTE_KEYS } from '@/db/schema/session-fields';
import type { Epoch } from '@/lib/core/time/calendar';
import { connectionsOf } from './connections';
import { homeRealmOf } from './nai';
import { compareRecords } from './pack-records';
import type { AccountingRecord } from './record';

export const SESSION_FLAGS = {
  counter_wrapped: 'The NAS sent no Gigawords and its counter fell, so 4 GiB was added for each fall.',
  zero_stop: 'The Stop reported no bytes, so the last Interim-Update holds.',
} as const;
export type SessionFlag = keyof typeof SESSION_FLAGS;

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
const FOUR_GIB = 2 ** 32;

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
    for (const connection of connectionsOf(group)) segments.push(summarise(connection.records));
  }
  return segments;
}

export function isRestart(record: AccountingRecord): boolean {
  return record.status === 'Accounting-On' || record.status === 'Accounting-Off';
}

function summarise(records: AccountingRecord[]): Segment {
  const ranked = records.toSorted((a, b) => AUTHORITY[a.status] - AUTHORITY[b.status] || compareRecords(b, a));
  const [last] = ranked;
  const flags: SessionFlag[] = [];
  const duration = figure(ranked, 'duration') ?? 0;
  const upload = bytes(ranked, 'upload', flags);
  const download = bytes(ranked, 'download', flags);
  const stopped = AUTHORITY[last.status] === 0;
  if (stopped && ((last.upload === 0 && upload > 0) || (last.download === 0 && download > 0))) flags.push('zero_stop');
  return {
    attributes: mergeAttributes(ranked),
    startTime: last.time - duration,
    endTime: last.time,
    duration,
    activeTime: figure(ranked, 'activeTime') ?? duration,
    upload,
    download,
    state: stopped ? (last.sessionContinue ? 'continued' : 'stopped') : last.status === 'Start' ? 'started' : 'open',
    flags,
    records,
  };
}

/** Absent is not zero, and a zero after a record that had more counts as absent. */
function figure(
  ranked: AccountingRecord[],
  key: 'duration' | 'activeTime' | 'upload' | 'download',
): number | undefined {
  let found: number | undefined;
  for (const record of ranked) {
    if (record.status === 'Start') break;
    if (record[key]) return record[key];
    found ??= record[key];
  }
  return found;
}

function bytes(ranked: AccountingRecord[], key: 'upload' | 'download', flags: SessionFlag[]): number {
  let falls = 0;
  let later: AccountingRecord | undefined;
  for (const record of ranked) {
    const count = record[key];
    if (!count || record.status === 'Start') continue;
    if (later && (record.duration ?? 0) >= (later.duration ?? 0)) continue;
    if (later?.noGigawords && count > (later[key] ?? 0)) {
      // Some NASes leave Gigawords out of a record although an earlier one had them.
      falls += Math.ceil((count - (later[key] ?? 0)) / FOUR_GIB);
    }
    later = record;
  }
  if (falls > 0 && !flags.includes('counter_wrapped')) flags.push('counter_wrapped');
  return (figure(ranked, key) ?? 0) + falls * FOUR_GIB;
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
