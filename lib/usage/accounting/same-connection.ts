import { groupBy } from '@/lib/core/lists/group-by';
import { QUARTER_HOUR, type Epoch } from '@/lib/core/time/calendar';
import { agree, areTwoDevices, isAtSameNas, isMac, SAME_START_SECONDS, sameSource } from './connection';
import type { SessionFlag } from './flags';
import { compareRecords } from './pack-records';
import type { AccountingRecord } from './record';

// Records under one Acct-Session-Id that seem to be several connections, and are one.

/** How far apart two sightings of one connection are looked for. */
export const SIGHTING_SECONDS = 7 * 86_400;
export const SESSION_TIME_ERROR = 3600;
export const WIDEST_ZONE_ERROR = 26 * 3600;
/** Bounds the work for an ID that a NAS gives to everyone. */
const NEIGHBOURS = 20;

export interface JoinedConnection {
  start: Epoch;
  records: AccountingRecord[];
  /** They tell the same usage again, at a time that is not believed. They are kept, and count for nothing. */
  echoes?: AccountingRecord[];
  flags?: SessionFlag[];
}

/** Takes connections in the order of their starts. */
export function joinConnections(connections: JoinedConnection[]): JoinedConnection[] {
  if (connections.length === 1) return connections;
  const radius = connections.filter(({ records }) => records[0].status !== 'Summary');
  const gone = new Set<JoinedConnection>();
  for (const alike of groupBy(radius, figuresOfLast).values()) eachPair(alike, gone, foldEcho);
  eachPair(radius, gone, joinParts);
  eachPair(radius, gone, noteSharedId);
  return connections.filter((connection) => !gone.has(connection));
}

/** Gives the one that the other has taken in. */
type Join = (earlier: JoinedConnection, later: JoinedConnection) => JoinedConnection | undefined;

function eachPair(connections: JoinedConnection[], gone: Set<JoinedConnection>, join: Join): void {
  const kept: JoinedConnection[] = [];
  for (const later of connections) {
    for (let place = kept.length - 1; place >= Math.max(0, kept.length - NEIGHBOURS) && !gone.has(later); place--) {
      const taken = gone.has(kept[place]) ? undefined : join(kept[place], later);
      if (taken) gone.add(taken);
    }
    if (!gone.has(later)) kept.push(later);
  }
}

const lastOf = ({ records }: JoinedConnection): AccountingRecord => stopOf(records) ?? records[records.length - 1];
const stopOf = (records: AccountingRecord[]): AccountingRecord | undefined =>
  records.find((record) => record.status === 'Stop');
const isFromTable = ({ records }: JoinedConnection): boolean => records.every((record) => record.fromTable);

function figuresOfLast(connection: JoinedConnection): string {
  const { status, duration, upload, download } = lastOf(connection);
  return `${status} ${duration} ${upload} ${download}`;
}

function flag(connection: JoinedConnection, ...flags: SessionFlag[]): void {
  connection.flags = [...(connection.flags ?? []), ...flags];
}

function foldEcho(earlier: JoinedConnection, later: JoinedConnection): JoinedConnection | undefined {
  const [first, second] = [lastOf(earlier), lastOf(later)];
  if (!sameSource(first, second)) return undefined;
  const apart = Math.abs(second.time - first.time);
  const fold = (kept: JoinedConnection, echo: JoinedConnection, why: SessionFlag): JoinedConnection => {
    kept.echoes = [...(kept.echoes ?? []), ...echo.records, ...(echo.echoes ?? [])];
    flag(kept, why);
    return echo;
  };
  // A table dates a Stop by its receipt where the Stop had no time of its own.
  const isResent = later.records.every((record) => record.byReceipt || (record.fromTable && first.byReceipt));
  if (isResent && !isFromTable(earlier) && apart <= SIGHTING_SECONDS && !isZoneError(apart, later))
    return fold(earlier, later, 'stop_repeated');
  if (!first.upload && !first.download) return undefined;
  if (isZoneError(apart, later)) return fold(earlier, later, 'two_zones');
  return isZoneError(apart, earlier) ? fold(later, earlier, 'two_zones') : undefined;
}

function isZoneError(apart: number, table: JoinedConnection): boolean {
  const odd = Math.abs(apart - Math.round(apart / QUARTER_HOUR) * QUARTER_HOUR);
  return isFromTable(table) && apart <= WIDEST_ZONE_ERROR && odd <= SAME_START_SECONDS;
}

function joinParts(earlier: JoinedConnection, later: JoinedConnection): JoinedConnection | undefined {
  const [first, second] = [lastOf(earlier), lastOf(later)];
  const apart = later.start - earlier.start;
  const hasMoved =
    apart <= SAME_START_SECONDS &&
    isMac(first.mac) &&
    first.mac === second.mac &&
    agree(first.multiSessionId, second.multiSessionId) &&
    !isAtSameNas(first, second);
  // A Stop that claims to have begun long before the connection that it ends.
  const isOverlong =
    apart > SESSION_TIME_ERROR &&
    first.status === 'Stop' &&
    second.status !== 'Stop' &&
    earlier.records[0].time >= later.start &&
    first.time >= second.time &&
    sameSource(first, second);
  if (!hasMoved && !isOverlong) return undefined;
  if (hasMoved) flag(earlier, isFromTable(earlier) === isFromTable(later) ? 'moved' : 'two_sources');
  flag(earlier, ...(later.flags ?? []));
  earlier.records = [...earlier.records, ...later.records].sort(compareRecords);
  if (later.echoes) earlier.echoes = [...(earlier.echoes ?? []), ...later.echoes];
  return later;
}

function noteSharedId(earlier: JoinedConnection, later: JoinedConnection): undefined {
  const [first, second] = [lastOf(earlier), lastOf(later)];
  const isLoose = first.multiSessionId === undefined && second.multiSessionId === undefined;
  const isClose = later.start - earlier.start <= SAME_START_SECONDS;
  if (!isLoose || !isClose || !isAtSameNas(first, second) || !areTwoDevices(first, second)) return;
  flag(earlier, 'shared_id');
  flag(later, 'shared_id');
}
