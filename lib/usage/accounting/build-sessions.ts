import { hash } from 'node:crypto';
import { gapFiller } from '@/db/bulk/shapes';
import { ATTRIBUTE_KEYS, SESSION_FIELDS, type OwnFields } from '@/db/schema/session-fields';
import type { SessionState } from '@/db/schema/sessions';
import { groupBy } from '@/lib/core/lists/group-by';
import { dayOfEpoch, type Epoch } from '@/lib/core/time/calendar';
import type { Origin } from './attribute';
import { agree, isMac, SAME_START_SECONDS } from './connection';
import type { SessionFlag } from './flags';
import { homeRealmOf } from './nai';
import { compareRecords, compareText } from './pack-records';
import type { AccountingRecord } from './record';
import { isRestart, segmentsOf, type Segment } from './segments';

export interface Session<Owner = unknown> extends OwnFields {
  owner: Owner;
  /** True where the records have no Acct-Multi-Session-Id. */
  derivedId: boolean;
  state: SessionState;
  flags: SessionFlag[];
  records: AccountingRecord[];
}

/** The time of each NAS's latest Accounting-On or -Off, by its name and by its address. */
export type Restarts = Map<string, Epoch>;

export function noteRestart(restarts: Restarts, record: AccountingRecord): void {
  for (const nas of [record.nasIdentifier, record.nasAddress]) {
    if (nas !== undefined) restarts.set(nas, Math.max(record.time, restarts.get(nas) ?? 0));
  }
}

/** Every session in some records, with no knowledge of the operators. */
export function sessionsOf(records: AccountingRecord[]): Session[] {
  const restarts: Restarts = new Map();
  for (const record of records) if (isRestart(record)) noteRestart(restarts, record);
  const sessions = buildSessions(records, (origin) => `${homeRealmOf(origin.username)} ${origin.nspId}`, restarts);
  return sessions.sort((a, b) => a.endTime - b.endTime || compareText(a.multiSessionId, b.multiSessionId));
}

/** A session is the segments with one Acct-Multi-Session-Id and one owner. Owners are compared by identity. */
export function buildSessions<Owner>(
  records: AccountingRecord[],
  ownerOf: (origin: Origin) => Owner,
  restarts: Restarts,
): Session<Owner>[] {
  const byId = new Map<string, Segment[]>();
  const loose: Segment[] = [];
  for (const segment of withSummariesJoined(segmentsOf(records))) {
    const id = segment.attributes.multiSessionId;
    const group = id === undefined ? loose : byId.get(id);
    if (group) group.push(segment);
    else byId.set(id as string, [segment]);
  }
  const derived = new Set<string>();
  for (const segment of loose.sort(inOrder)) {
    const base = deriveId(segment);
    let id = base;
    for (let repeat = 2; derived.has(id); repeat++) id = `${base}-${repeat}`;
    derived.add(id);
    // An X3 from another system may name this session by its derived ID.
    byId.set(id, [segment, ...(byId.get(id) ?? [])]);
  }

  const sessions: Session<Owner>[] = [];
  for (const [id, segments] of byId) {
    const isDerived = derived.size > 0 && derived.has(id);
    if (segments.length === 1) {
      sessions.push(join(id, isDerived, ownerOf(segments[0].attributes), segments, restarts));
      continue;
    }
    segments.sort(inOrder);
    const named = segments.find((segment) => homeRealmOf(segment.attributes.username))?.attributes.username;
    const owners = segments.map(({ attributes }) =>
      ownerOf(homeRealmOf(attributes.username) ? attributes : { ...attributes, username: named }),
    );
    for (const owner of new Set(owners)) {
      sessions.push(
        join(
          id,
          isDerived,
          owner,
          segments.filter((_, place) => owners[place] === owner),
          restarts,
        ),
      );
    }
  }
  return sessions;
}

/** An X3 and RADIUS may know one connection under two IDs, or RADIUS under none. RADIUS's own ID holds. */
function withSummariesJoined(segments: Segment[]): Segment[] {
  const summaries = segments.filter(isSummary);
  if (summaries.length === 0 || summaries.length === segments.length) return segments;
  const bySessionId = groupBy(summaries, ({ attributes }) => attributes.sessionId);
  for (const segment of segments) {
    const own = segment.attributes;
    const summary = isSummary(segment)
      ? undefined
      : bySessionId.get(own.sessionId)?.find((other) => isSummaryOf(other, segment));
    const id = own.multiSessionId ?? (summary && deriveId(segment));
    if (!summary || summary.attributes.multiSessionId === id) continue;
    if (own.multiSessionId === undefined) own.multiSessionId = summary.attributes.multiSessionId;
    else summary.attributes.multiSessionId = own.multiSessionId;
    if (!segment.flags.includes('two_sources')) segment.flags.push('two_sources');
  }
  return segments;
}

const isSummary = (segment: Segment): boolean => segment.attributes.status === 'Summary';

function isSummaryOf({ attributes: stated, startTime }: Segment, segment: Segment): boolean {
  const own = segment.attributes;
  const sameDevice =
    isMac(own.mac) && isMac(stated.mac) ? own.mac === stated.mac : agree(own.username, stated.username);
  return sameDevice && Math.abs(startTime - segment.startTime) <= SAME_START_SECONDS;
}

function inOrder(a: Segment, b: Segment): number {
  return a.startTime - b.startTime || a.endTime - b.endTime || compareRecords(a.records[0], b.records[0]);
}

/** Made only of what both operators see alike. The start's date, not its second, so that delay does not change it. */
export function deriveId({ attributes, startTime }: Pick<Segment, 'attributes' | 'startTime'>): string {
  const { nasIdentifier, nasAddress, sessionId, mac } = attributes;
  const digest = hash('sha256', [nasIdentifier ?? nasAddress ?? '', sessionId, mac ?? ''].join('\n'));
  return `${dayOfEpoch(startTime).replaceAll('-', '')}-${digest.slice(0, 20).toUpperCase()}`;
}

/** A session has these just as its first segment has them. Its other fields each have a rule. */
const takeAsTheyAre = gapFiller(
  ATTRIBUTE_KEYS.filter((key) => SESSION_FIELDS[key].own !== false && !SESSION_FIELDS[key].required),
);

function join<Owner>(
  multiSessionId: string,
  derivedId: boolean,
  owner: Owner,
  all: Segment[],
  restarts: Restarts,
): Session<Owner> {
  const segments = all.length === 1 ? all : countedSegments(all);
  const first = segments[0].attributes;
  let last = segments[0];
  let [duration, activeTime, upload, download] = [0, 0, 0, 0];
  for (const segment of segments) {
    duration += segment.duration;
    activeTime += segment.activeTime;
    upload += segment.upload;
    download += segment.download;
    const ends = segment.state === 'stopped';
    if (ends === (last.state === 'stopped') ? segment.endTime >= last.endTime : ends) last = segment;
  }
  const session: Session<Owner> = {
    owner,
    multiSessionId,
    derivedId,
    sessionId: first.sessionId,
    subscriber: first.cui ?? first.class ?? first.username ?? first.imsi ?? '',
    username: first.username ?? '',
    mac: first.mac ?? '',
    nas: first.nasIdentifier ?? first.nasAddress,
    nasIp: first.nasIdentifier && first.nasAddress,
    startTime: last.endTime - duration,
    endTime: last.endTime,
    duration,
    activeTime,
    upload,
    download,
    terminationCause: last.attributes.terminationCause,
    state: stateOf(segments, last, restarts),
    flags: all.length === 1 ? last.flags : [...new Set(all.flatMap((segment) => segment.flags))].sort(),
    records: all.length === 1 ? last.records : all.flatMap((segment) => segment.records),
  };
  return takeAsTheyAre(session, first);
}

/** A summary and the RADIUS records describe the same usage, so only one of them counts. */
function countedSegments(segments: Segment[]): Segment[] {
  const radius = segments.filter((segment) => !isSummary(segment));
  const summary = segments.findLast(isSummary);
  return !summary || radius.some((segment) => segment.state === 'stopped') ? radius : [summary];
}

function stateOf(segments: Segment[], last: Segment, restarts: Restarts): SessionState {
  if (last.state === 'stopped') return 'closed';
  if (segments.every((segment) => segment.state === 'started')) return 'started';
  const { nasIdentifier, nasAddress } = last.attributes;
  const restart = restarts.get(nasIdentifier ?? '') ?? restarts.get(nasAddress ?? '') ?? 0;
  return restart >= last.endTime ? 'estimated' : 'open';
}
