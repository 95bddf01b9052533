import type { Epoch } from '@/lib/core/time/calendar';
import type { AccountingRecord } from './record';

/** Starts further apart than this lie clearly elsewhere. It allows for delay where a NAS sends no Event-Timestamp. */
export const SAME_START_SECONDS = 60;
const RESEND_SECONDS = 300;
export const CLOCK_JITTER_SECONDS = 5;

export const startOf = (record: AccountingRecord): Epoch =>
  record.time - (record.status === 'Start' ? 0 : (record.duration ?? 0));

/** One use of an Acct-Session-Id. It keeps summaries of its records, so that a new one need not be held against each. */
export class Connection {
  readonly start: Epoch;
  readonly records: AccountingRecord[] = [];
  /** One record for each way in which they name their source. */
  private readonly sources: AccountingRecord[] = [];
  private readonly lastTimeByMac = new Map<string | undefined, Epoch>();
  /** Filled only when asked, which a clock that slips a little never does. */
  private readonly byFigures = new Map<string, AccountingRecord[]>();
  private indexed = 0;
  private firstStop = Infinity;
  private lastStart = -Infinity;
  private lastTime = -Infinity;

  constructor(first: AccountingRecord) {
    this.start = startOf(first);
    this.add(first);
  }

  add(record: AccountingRecord): void {
    const { time, mac } = record;
    this.records.push(record);
    if (!this.sources.some((other) => namesSourceAlike(record, other))) this.sources.push(record);
    if (time > (this.lastTimeByMac.get(mac) ?? -Infinity)) this.lastTimeByMac.set(mac, time);
    if (record.status === 'Stop') this.firstStop = Math.min(this.firstStop, time);
    this.lastStart = Math.max(this.lastStart, startOf(record));
    this.lastTime = Math.max(this.lastTime, time);
  }

  sharesSource(record: AccountingRecord): boolean {
    return this.sources.every((other) => sameSource(record, other));
  }

  /** Ask in the order of the records' starts. */
  isContinuedBy(record: AccountingRecord): boolean {
    if (!this.sharesSource(record)) return false;
    const ownStart = startOf(record);
    if (ownStart - this.start <= CLOCK_JITTER_SECONDS) return true;
    return (this.firstStop > ownStart && this.overlaps(record)) || this.holdsEarlierSending(record);
  }

  /** True when no record with this start, or a later one, can continue it. */
  takesNothingFrom(start: Epoch): boolean {
    const hasEnded = this.firstStop <= start || this.lastTime <= start + SAME_START_SECONDS;
    return hasEnded && start - this.lastStart >= RESEND_SECONDS;
  }

  wasOverBy(time: Epoch): boolean {
    return this.firstStop < time - SAME_START_SECONDS;
  }

  private overlaps(record: AccountingRecord): boolean {
    const ownStart = startOf(record);
    if (ownStart - this.start <= SAME_START_SECONDS) return true;
    // A NAS may take idle time off the duration. One device is not connected twice at once under one ID.
    const lastSeen = record.mac === undefined ? undefined : this.lastTimeByMac.get(record.mac);
    return lastSeen !== undefined && lastSeen > ownStart + SAME_START_SECONDS;
  }

  /** The same figures again within minutes: a record sent anew, whose delay the NAS did not state. */
  private holdsEarlierSending(record: AccountingRecord): boolean {
    if (!record.upload && !record.download) return false;
    for (; this.indexed < this.records.length; this.indexed++) {
      const known = this.records[this.indexed];
      const twins = this.byFigures.get(figuresOf(known));
      if (twins) twins.push(known);
      else this.byFigures.set(figuresOf(known), [known]);
    }
    // With one duration, the order of their starts is that of their times.
    const last = this.byFigures
      .get(figuresOf(record))
      ?.findLast(({ time, mac }) => record.time - time >= RESEND_SECONDS || agree(mac, record.mac));
    return last !== undefined && record.time - last.time < RESEND_SECONDS;
  }
}

export const agree = (a: string | undefined, b: string | undefined): boolean =>
  a === undefined || b === undefined || a === b;
/** Calling-Station-Id may hold anything, and only a MAC address is sure to stay the same for one device. */
export const isMac = (text: string | undefined): boolean => text !== undefined && /^(?!0{12})[\dA-F]{12}$/.test(text);
const isSummary = (record: AccountingRecord): boolean => record.status === 'Summary';
const figuresOf = ({ status, duration, upload, download }: AccountingRecord): string =>
  `${status} ${duration} ${upload} ${download}`;

function namesSourceAlike(a: AccountingRecord, b: AccountingRecord): boolean {
  return (
    a.nasIdentifier === b.nasIdentifier &&
    a.nasAddress === b.nasAddress &&
    a.multiSessionId === b.multiSessionId &&
    (a.mac === b.mac || (!isMac(a.mac) && !isMac(b.mac)))
  );
}

export function isAtSameNas(a: AccountingRecord, b: AccountingRecord): boolean {
  return a.nasIdentifier && b.nasIdentifier ? a.nasIdentifier === b.nasIdentifier : agree(a.nasAddress, b.nasAddress);
}

/** An Acct-Multi-Session-Id that both have makes them one session, whatever their MAC addresses. */
export function areTwoDevices(a: AccountingRecord, b: AccountingRecord): boolean {
  const isOneSession = a.multiSessionId !== undefined && a.multiSessionId === b.multiSessionId;
  return a.mac !== b.mac && !isOneSession && isMac(a.mac) && isMac(b.mac);
}

export function sameSource(a: AccountingRecord, b: AccountingRecord): boolean {
  return (
    isAtSameNas(a, b) &&
    agree(a.multiSessionId, b.multiSessionId) &&
    isSummary(a) === isSummary(b) &&
    !areTwoDevices(a, b)
  );
}
