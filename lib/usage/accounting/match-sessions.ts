// Pairs sessions that two operators recorded, where they share no Multi-Session ID.
import type { Sureness } from '@/db/schema/partner-verdicts';
import type { OwnFields } from '@/db/schema/session-fields';
import { isMac } from './connection';

export type Seen = Pick<OwnFields, 'sessionId' | 'username' | 'subscriber' | 'mac' | 'startTime' | 'endTime'>;

export interface Known extends Seen {
  multiSessionId: string;
  /** Those of its later segments, after a handover. */
  otherSessionIds?: string[];
}

export interface Match {
  multiSessionId: string;
  sureness: Sureness;
}

/** Two servers' clocks and delays. */
const CLOSE_SECONDS = 300;
/** A table that was read in the wrong zone. */
const ANY_ZONE_SECONDS = 26 * 3600;

const userKeys = ({ username, subscriber, mac }: Seen): string[] => [
  ...new Set([username.toLowerCase(), subscriber.toLowerCase(), mac].filter(Boolean)),
];

/** Many subscribers can share a name such as "anonymous", so a device that both sides know decides. */
function isSameUser(a: Seen, b: Seen): boolean {
  if (isMac(a.mac) && isMac(b.mac)) return a.mac === b.mac;
  const theirs = userKeys(b);
  return userKeys(a).some((key) => theirs.includes(key));
}

const secondsApart = (a: Seen, b: Seen): number => Math.max(0, a.startTime - b.endTime, b.startTime - a.endTime);
const endsApart = (a: Seen, b: Seen): number => Math.abs(a.endTime - b.endTime);

function indexBy(known: Known[], keysOf: (session: Known) => string[]): Map<string, Known[]> {
  const index = new Map<string, Known[]>();
  for (const session of known)
    for (const key of keysOf(session)) if (!index.get(key)?.push(session)) index.set(key, [session]);
  return index;
}

/** A NAS uses a session ID again after a restart, so the user or the time must agree too. */
function bySessionId(seen: Seen, candidates: Known[]): Match | undefined {
  const nearestFirst = candidates.toSorted((a, b) => endsApart(seen, a) - endsApart(seen, b));
  const isClose = (known: Known): boolean => secondsApart(seen, known) <= CLOSE_SECONDS;
  const sure = nearestFirst.find((known) => isSameUser(seen, known) && isClose(known));
  const likely =
    sure ??
    nearestFirst.find((known) =>
      isSameUser(seen, known) ? endsApart(seen, known) <= ANY_ZONE_SECONDS : endsApart(seen, known) <= CLOSE_SECONDS,
    );
  return likely && { multiSessionId: likely.multiSessionId, sureness: sure ? 'high' : 'medium' };
}

/** Several may match one known session, as its segments do. By user and time alone, only one does. */
export function matchSessions<Loose extends Seen>(loose: Loose[], known: Known[]): Map<Loose, Match> {
  const matches = new Map<Loose, Match>();
  const withSessionId = indexBy(known, ({ sessionId, otherSessionIds = [] }) => [sessionId, ...otherSessionIds]);
  const found = loose.map((seen) => [seen, bySessionId(seen, withSessionId.get(seen.sessionId) ?? [])] as const);
  const surelyTaken = new Set(found.flatMap(([, match]) => (match?.sureness === 'high' ? match.multiSessionId : [])));
  for (const [seen, match] of found)
    if (match && (match.sureness === 'high' || !surelyTaken.has(match.multiSessionId))) matches.set(seen, match);
  if (matches.size === loose.length) return matches;

  const taken = new Set([...matches.values()].map(({ multiSessionId }) => multiSessionId));
  const slotOf = ({ endTime }: Seen): number => Math.floor(endTime / CLOSE_SECONDS);
  const free = known.filter(({ multiSessionId }) => !taken.has(multiSessionId));
  const withUser = indexBy(free, (session) => userKeys(session).map((key) => `${slotOf(session)} ${key}`));
  const pairs = loose.flatMap((seen) => {
    if (matches.has(seen)) return [];
    const near = [-1, 0, 1].flatMap((step) =>
      userKeys(seen).flatMap((key) => withUser.get(`${slotOf(seen) + step} ${key}`) ?? []),
    );
    return [...new Set(near)]
      .filter((other) => isSameUser(seen, other) && endsApart(seen, other) <= CLOSE_SECONDS)
      .map((other) => ({ seen, other, apart: endsApart(seen, other) + Math.abs(seen.startTime - other.startTime) }))
      .sort((a, b) => a.apart - b.apart)
      .slice(0, 3);
  });
  for (const { seen, other } of pairs.sort((a, b) => a.apart - b.apart)) {
    if (matches.has(seen) || taken.has(other.multiSessionId)) continue;
    matches.set(seen, { multiSessionId: other.multiSessionId, sureness: 'low' });
    taken.add(other.multiSessionId);
  }
  return matches;
}

/** Segments as the one session that they are. */
export function joinSegments<Part extends OwnFields>(parts: Part[]): Part {
  if (parts.length === 1) return parts[0];
  const inOrder = parts.toSorted((a, b) => a.endTime - b.endTime);
  const total = (key: 'duration' | 'activeTime' | 'upload' | 'download'): number =>
    parts.reduce((sum, part) => sum + part[key], 0);
  const { endTime, terminationCause } = inOrder.at(-1)!;
  return {
    ...inOrder[0],
    ...{ endTime, terminationCause, startTime: endTime - total('duration') },
    ...{
      duration: total('duration'),
      activeTime: total('activeTime'),
      upload: total('upload'),
      download: total('download'),
    },
  };
}
