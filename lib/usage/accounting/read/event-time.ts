import { clockAt, LATEST_TIME, parseTime } from '@/lib/core/io/parse-time';
import { Question, type Reading } from '@/lib/core/io/reading';
import { detach, quote } from '@/lib/core/io/text';
import { zoneClock, zoneMeanings, type ZoneClock } from '@/lib/core/io/zones';
import { DAY_SECONDS, QUARTER_HOUR, type Epoch } from '@/lib/core/time/calendar';
import { isBelievable } from '../believed-time';

// A record reaches the server moments after its event, but the clock of the NAS may be somewhat off.
const CLOCK_ERROR = 20 * 60;
const LONGEST_DELAY = 6 * 3600;

/** Reads Event-Timestamp, which FreeRADIUS prints in the zone of its server. */
export class EventTimes {
  private readonly givenZone: ZoneClock | undefined;
  private readonly settled = new Map<string, number>();
  // Nearly every value has the date and the zone of the one before, so only its clock is read.
  private date = '';
  private ending = '';
  private startOfDate = 0;
  private zone = '';
  private meanings = zoneMeanings('');

  constructor({ options }: Reading) {
    this.givenZone = options.zone ? zoneClock(options.zone) : undefined;
  }

  /** `sent` is Timestamp minus Acct-Delay-Time. NaN if the text is no time. */
  read(text: string, sent: Epoch | undefined, line: number): Epoch {
    const { date, ending } = this;
    const alike = text.length === date.length + 8 + ending.length && text.startsWith(date) && text.endsWith(ending);
    let local = alike && date ? this.startOfDate + clockAt(text, date.length) : NaN;
    if (Number.isNaN(local)) {
      if (/^\d{1,10}$/.test(text)) return Number(text) <= LATEST_TIME ? Number(text) : NaN;
      local = this.learn(text);
      if (Number.isNaN(local)) return NaN;
    }
    const { offsets } = this.meanings;
    return offsets.length === 1 ? local - offsets[0] : this.settle(local, sent, text, line);
  }

  private learn(text: string): number {
    const time = parseTime(text);
    if (!time?.hasClock) return NaN;
    const at = /[ap]\.?m\b/i.test(text) ? -1 : text.search(/\d\d:\d\d:\d\d/);
    this.date = at > 0 ? detach(text.slice(0, at)) : '';
    this.ending = detach(text.slice(at + 8));
    this.startOfDate = time.local - clockAt(text, at);
    this.zone = time.zone;
    this.meanings = zoneMeanings(time.zone);
    return time.local;
  }

  private settle(local: number, sent: Epoch | undefined, text: string, line: number): Epoch {
    // No zone could make it right, so none is asked for.
    if (sent !== undefined && !isBelievable(local - DAY_SECONDS, sent)) return local;
    const { offsets, usual } = this.meanings;
    const near =
      sent === undefined ? undefined : offsets.find((offset) => Math.abs(local - offset - sent) <= CLOCK_ERROR);
    if (near !== undefined) {
      if (this.settled.size < 100) this.settled.set(this.zone, near);
      return local - near;
    }
    if (usual !== undefined) return local - usual;
    if (this.givenZone) {
      const distance = (time: Epoch): number => Math.abs(time - (sent ?? 0));
      return this.givenZone(local).reduce((best, time) => (distance(time) < distance(best) ? time : best));
    }
    const offset =
      this.settled.get(this.zone) ?? (sent === undefined ? undefined : onlyPossible(offsets, local - sent));
    if (offset !== undefined) return local - offset;
    const cause = this.zone ? `${this.zone} can mean more than one zone` : 'it names no zone';
    throw new Question(
      `Line ${line}: the Event-Timestamp ${quote(text)} is unclear: ${cause}, and the record's Timestamp does not ` +
        'settle it. Give the time zone of the RADIUS server.',
      { option: 'zone' },
    );
  }
}

/** `ahead` is how far the printed time is ahead of the time at which the record was sent. */
function onlyPossible(offsets: number[], ahead: number): number | undefined {
  if (offsets.length === 0) {
    const rounded = Math.round(ahead / QUARTER_HOUR) * QUARTER_HOUR;
    return Math.abs(ahead - rounded) <= 120 && Math.abs(rounded) <= 14 * 3600 ? rounded : undefined;
  }
  // No event comes after its own record.
  const possible = offsets.filter((offset) => offset >= ahead);
  return possible.length === 1 && possible[0] - ahead <= LONGEST_DELAY ? possible[0] : undefined;
}
