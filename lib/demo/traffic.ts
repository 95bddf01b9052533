import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { DAY_SECONDS, startOfDay, type Day } from '@/lib/core/time/calendar';
import { napIdOf, nasOf, type DemoOperator } from './cast';
import type { Random } from './random';

/** What really happened on a network, before anybody records or bills it. */
export type Visit = Omit<BilledSession, 'charges' | 'taxableAmount' | 'taxes'>;

export interface Route {
  home: DemoOperator;
  visited: DemoOperator;
}

/** A day's sessions by end time, each within the day. */
export function visitsOn(random: Random, day: Day, count: number, { home, visited }: Route): Visit[] {
  const visits = Array.from({ length: count }, (): Visit => {
    const user = String(random.between(1, 120)).padStart(4, '0');
    const duration = random.skewed(240, 14_000);
    const endTime = startOfDay(day) + random.between(duration, DAY_SECONDS - 1);
    const download = random.skewed(20_000_000, 1_800_000_000);
    return {
      multiSessionId: random.hex(16),
      sessionId: random.hex(8),
      subscriber: `cui-${home.wriCode.slice(3).toLowerCase()}-${user}`,
      username: `user${user}@${home.realm}`,
      mac: `02${home.nspId}${user}`,
      nas: nasOf(visited, random.between(1, 3)),
      baseStationId: `${napIdOf(visited)}0000${random.hex(2)}`,
      ipTechnology: 'PMIP4',
      startTime: endTime - duration,
      endTime,
      duration,
      activeTime: Math.floor((duration * random.between(50, 95)) / 100),
      upload: Math.floor(download / random.between(5, 20)),
      download,
      terminationCause: 1,
    };
  });
  return visits.sort((a, b) => a.endTime - b.endTime);
}

/** The RADIUS records of a visit. A long one is handed over once, so it has two segments. */
export function recordsOf(visit: Visit, visited: DemoOperator): AccountingRecord[] {
  const { multiSessionId, username, mac, baseStationId, ipTechnology, sessionId, startTime, endTime } = visit;
  const common = {
    multiSessionId,
    username,
    mac,
    baseStationId,
    ipTechnology,
    sessionId,
    cui: visit.subscriber,
    nasIdentifier: visit.nas,
    nspId: visited.nspId,
    napId: napIdOf(visited),
    gmtOffset: visited.gmtOffsetHours * 3600,
  };
  const figures = (
    part: (whole: number) => number,
  ): Pick<Visit, 'duration' | 'activeTime' | 'upload' | 'download'> => ({
    duration: part(visit.duration),
    activeTime: part(visit.activeTime),
    upload: part(visit.upload),
    download: part(visit.download),
  });
  const start: AccountingRecord = { ...common, status: 'Start', time: startTime };
  const stop: AccountingRecord = { ...common, status: 'Stop', time: endTime, terminationCause: visit.terminationCause };
  if (visit.duration < 3000) return [start, { ...stop, ...figures((whole) => whole) }];
  const first = figures((whole) => Math.floor(whole / 3));
  const handover = startTime + first.duration;
  return [
    start,
    { ...common, status: 'Stop', time: handover, sessionContinue: true, ...first },
    { ...start, sessionId: `${sessionId}B`, time: handover },
    { ...stop, sessionId: `${sessionId}B`, ...figures((whole) => whole - Math.floor(whole / 3)) },
  ];
}
