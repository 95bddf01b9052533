import { sql } from 'drizzle-orm';
import { readInBatches, readRows } from '@/db/bulk/read-rows';
import { pick } from '@/db/bulk/selection';
import type { Tx } from '@/db/client';
import { eachOf } from '@/db/sql-lists';
import { fromOwnSession, s } from '@/lib/clearing/files/billed-rows';
import type { StatedSession } from '@/lib/clearing/formats/table/read-partner-table';
import { sum, type Decimal } from '@/lib/core/money/decimal';
import { DAY_SECONDS, isoTime } from '@/lib/core/time/calendar';
import { joinSegments, matchSessions, type Known } from '@/lib/usage/accounting/match-sessions';
import { unpackRecords } from '@/lib/usage/accounting/pack-records';
import { FACT_KEYS, withFactsOf } from '@/lib/usage/rating/choose-plan';
import type { SessionRow } from '@/lib/usage/rating/session-rows';

/** The session IDs of every segment of a session of ours, from its packed records. */
export const sessionIdsIn = (records: SessionRow['records'] | undefined): string[] =>
  records ? [...new Set(unpackRecords(records).map(({ sessionId }) => sessionId))] : [];

const SELECTION = pick(s, [
  'multiSessionId',
  'sessionId',
  'username',
  'subscriber',
  'mac',
  'startTime',
  'endTime',
  'records',
]);
const MARGIN_SECONDS = 2 * DAY_SECONDS;

/**
 * A bill is checked by Multi-Session ID, which a stock radacct table lacks. So a session without one takes the ID of
 * our own record of it, and the segments of a handover become one session.
 */
export async function withOurIds(tx: Tx, partner: string, stated: StatedSession[]): Promise<StatedSession[]> {
  const loose = stated.filter(({ derivedId }) => derivedId);
  if (loose.length === 0) return stated;
  const first = loose.reduce((least, { endTime }) => Math.min(least, endTime), Infinity);
  const last = loose.reduce((most, { endTime }) => Math.max(most, endTime), 0);
  const from = sql`from sessions s where partner = ${partner} and direction = 'outbound'
    and end_time between ${isoTime(Math.max(0, first - MARGIN_SECONDS))} and ${isoTime(last + MARGIN_SECONDS)}`;
  const named = new Set(stated.flatMap(({ derivedId, multiSessionId }) => (derivedId ? [] : multiSessionId)));
  const known: Known[] = [];
  for await (const rows of readInBatches(tx, SELECTION, from)) {
    for (const { records, ...own } of rows)
      if (!named.has(own.multiSessionId)) known.push({ ...own, otherSessionIds: sessionIdsIn(records) });
  }

  const matches = matchSessions(loose, known);
  const joined: StatedSession[][] = [];
  const segmentsOfId = new Map<string, StatedSession[]>();
  for (const session of stated) {
    const id = matches.get(session)?.multiSessionId;
    const part = id === undefined ? session : { ...session, multiSessionId: id };
    const earlier = id === undefined ? undefined : segmentsOfId.get(id);
    // The same segment again is billed twice, and must be seen as that.
    if (earlier?.every(({ sessionId }) => sessionId !== part.sessionId)) earlier.push(part);
    else joined.push([part]);
    if (id !== undefined && !earlier) segmentsOfId.set(id, joined.at(-1)!);
  }
  const total = (parts: StatedSession[], key: 'charge' | 'tax'): Decimal | undefined =>
    parts.every((part) => part[key] !== undefined) ? sum(parts.map((part) => part[key]!)) : undefined;
  return joined.map((parts) =>
    parts.length === 1
      ? parts[0]
      : { ...joinSegments(parts), charge: total(parts, 'charge'), tax: total(parts, 'tax') },
  );
}

/** A table may lack the columns that a plan is chosen by. We price what it does not, so our own record fills them in. */
export async function withOurFacts(tx: Tx, partner: string, stated: StatedSession[]): Promise<StatedSession[]> {
  const from = sql`from ${eachOf(stated.map(({ multiSessionId }) => multiSessionId))} id,
    lateral (select * ${fromOwnSession(sql`id`, { partner, direction: 'outbound' })}) s`;
  const found = await readRows(tx, pick(s, ['multiSessionId', ...FACT_KEYS]), from);
  const own = new Map(found.map((facts) => [facts.multiSessionId, facts]));
  return stated.map((session) => withFactsOf(session, own.get(session.multiSessionId) ?? session));
}
