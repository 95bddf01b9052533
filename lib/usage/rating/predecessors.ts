import { groupBy } from '@/lib/core/lists/group-by';
import type { Attribution } from '@/lib/usage/accounting/attribute';
import type { Session } from '@/lib/usage/accounting/build-sessions';
import { SAME_START_SECONDS } from '@/lib/usage/accounting/connection';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { WIDEST_ZONE_ERROR } from '@/lib/usage/accounting/same-connection';
import { rowKey, type SessionRow } from './session-rows';

export type OwnedSession = Session<Attribution>;
export type Origins = Map<AccountingRecord, SessionRow>;

const keyOf = ({ owner, multiSessionId }: OwnedSession): string =>
  rowKey({ multiSessionId, partner: '', direction: '', ...(owner.kind === 'roaming' && owner) });

const isOwnedAs = ({ owner }: OwnedSession, row: SessionRow): boolean =>
  owner.kind === 'roaming' && owner.partner === row.partner && owner.direction === row.direction;

export function originsOf(session: OwnedSession, origins: Origins): SessionRow[] {
  return origins.size === 0 ? [] : [...new Set(session.records.flatMap((record) => origins.get(record) ?? []))];
}

/**
 * The one of `rows` that each session carries on. A billed session keeps its row's key whatever later records or a
 * change of partners suggest, because under a new key it would be billed again. With `moveBilled` it follows its owner.
 */
export function findPredecessors(
  sessions: OwnedSession[],
  rows: SessionRow[],
  origins: Origins,
  moveBilled: boolean,
): Map<OwnedSession, SessionRow> {
  const found = new Map<OwnedSession, SessionRow>();
  if (rows.length === 0) return found;
  const free = new Set(rows);
  const claim = (candidates: (session: OwnedSession) => (SessionRow | undefined)[]): void => {
    for (const session of sessions) {
      const row = found.has(session) ? undefined : candidates(session).find((each) => each && free.has(each));
      if (row && free.delete(row)) found.set(session, row);
    }
  };
  const grewFrom = (session: OwnedSession): SessionRow[] =>
    originsOf(session, origins).filter((row) => !moveBilled || isOwnedAs(session, row));
  claim((session) => grewFrom(session).filter((row) => row.multiSessionId === session.multiSessionId));
  claim(grewFrom);

  // What is left of a session whose records were withdrawn waits for them to come again, perhaps read in another zone.
  const withRecords = new Set(origins.values());
  const empty = rows.filter((row) => !withRecords.has(row));
  const byKey = new Map(empty.map((row) => [rowKey(row), row]));
  const bySegment = groupBy(empty, (row) => row.sessionId);
  claim((session) => [byKey.get(keyOf(session))]);
  claim((session) => bySegment.get(session.sessionId)?.filter((row) => isSeenAgain(session, row)) ?? []);

  const taken = new Set(rows.map(rowKey));
  for (const session of sessions)
    if (!found.has(session) && taken.has(keyOf(session))) session.multiSessionId += `-${session.startTime}`;
  return found;
}

function isSeenAgain(session: OwnedSession, row: SessionRow): boolean {
  const sameDevice = session.mac && row.mac ? session.mac === row.mac : session.username === row.username;
  const isNear = Math.abs(session.startTime - row.startTime) <= WIDEST_ZONE_ERROR;
  return (session.derivedId || row.derivedId) && sameDevice && isNear && isOwnedAs(session, row);
}

/** Tells the sessions whose personal data was erased. Their records must not bring them back, nor bill them again. */
export function erasedFinder(erased: SessionRow[]): (session: OwnedSession) => boolean {
  const keys = new Set(erased.map(rowKey));
  const bySegment = groupBy(erased, (row) => row.sessionId);
  const isTwin = (session: OwnedSession, row: SessionRow): boolean =>
    (session.derivedId || row.derivedId) &&
    isOwnedAs(session, row) &&
    Math.abs(session.startTime - row.startTime) <= SAME_START_SECONDS;
  return (session) =>
    keys.size > 0 &&
    (keys.has(keyOf(session)) || (bySegment.get(session.sessionId) ?? []).some((row) => isTwin(session, row)));
}
