import { Refusal } from '@/lib/core/errors/refusal';
import { DAY_SECONDS, type Epoch } from '@/lib/core/time/calendar';
import { quote, remember } from './text';

/** What a zone's name can mean, in seconds east of GMT. `usual` is set where the other meanings are rare or past. */
export interface ZoneMeanings {
  offsets: number[];
  usual?: number;
}

// Hours east of GMT, for the abbreviations that the time zone database prints or once printed.
const ONE_MEANING: [hours: number, names: string][] = [
  [0, 'Z UT UTC UCT GMT WET'],
  [1, 'CET MET MEZ WEST WAT'],
  [2, 'CEST MEST MESZ EET CAT SAST'],
  [3, 'EEST EAT IDT TRT'],
  [4, 'MSD'],
  [5, 'PKT'],
  [5.75, 'NPT'],
  [7, 'WIB ICT'],
  [8, 'HKT AWST WITA SGT MYT PHT'],
  [9, 'JST KST WIT'],
  [9.5, 'ACST'],
  [10, 'AEST CHST'],
  [10.5, 'ACDT'],
  [11, 'AEDT'],
  [12, 'NZST'],
  [13, 'NZDT'],
  [-2, 'BRST'],
  [-2.5, 'NDT'],
  [-3, 'ADT BRT ART'],
  [-3.5, 'NST'],
  [-4, 'EDT'],
  [-5, 'COT PET'],
  [-6, 'MDT'],
  [-7, 'MST PDT'],
  [-8, 'AKDT'],
  [-9, 'AKST HDT'],
  [-10, 'HST'],
];
const USUALLY_THE_FIRST = { EST: [-5, 10, 11], CDT: [-5, -4], BST: [1, 6], MSK: [3, 4], AST: [-4, 3] };
const AMBIGUOUS = { CST: [-6, 8, -5], IST: [5.5, 1, 2], PST: [-8, 8], SST: [-11, 8], GST: [4, -2] };

const seconds = (hours: number[]): number[] => hours.map((hour) => hour * 3600);
const NAMES = new Map<string, ZoneMeanings>();
for (const [hours, names] of ONE_MEANING) {
  for (const name of names.split(' ')) NAMES.set(name, { offsets: [hours * 3600], usual: hours * 3600 });
}
for (const [name, hours] of Object.entries(USUALLY_THE_FIRST)) {
  NAMES.set(name, { offsets: seconds(hours), usual: hours[0] * 3600 });
}
for (const [name, hours] of Object.entries(AMBIGUOUS)) NAMES.set(name, { offsets: seconds(hours) });

/** An unknown name has no offsets. */
export const zoneMeanings = remember((zone): ZoneMeanings => {
  const match = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?$/i.exec(zone);
  if (!match) return NAMES.get(zone.toUpperCase()) ?? { offsets: [] };
  const offset = (match[1] === '-' ? -1 : 1) * (Number(match[2]) * 3600 + Number(match[3] ?? 0) * 60);
  return Math.abs(offset) > 14 * 3600 ? { offsets: [] } : { offsets: [offset], usual: offset };
});

/** Gives the times at which a zone's clocks showed a local time: two in the hour that repeats in autumn. */
export type ZoneClock = (local: number) => Epoch[];

/** For a zone that a person named: "Asia/Shanghai" or "+08:00". */
export function zoneClock(zone: string): ZoneClock {
  const { usual, offsets } = zoneMeanings(zone);
  if (usual !== undefined) return (local) => [local - usual];
  const format = offsets.length === 0 ? offsetFormat(zone) : undefined;
  if (!format) throw new Refusal(`${quote(zone)} names no single time zone. Give one such as Asia/Shanghai or +08:00.`);
  const offsetOfQuarter = remember((quarter) => {
    const name = format.formatToParts(Number(quarter) * 900_000).find((part) => part.type === 'timeZoneName')!.value;
    return zoneMeanings(name.slice(0, 9)).usual ?? 0;
  });
  const offsetAt = (time: Epoch): number => offsetOfQuarter(String(Math.floor(time / 900)));
  return (local) => {
    const [before, after] = [offsetAt(local - DAY_SECONDS), offsetAt(local + DAY_SECONDS)];
    if (before === after) return [local - before];
    const times = [before, after]
      .filter((offset) => offsetAt(local - offset) === offset)
      .map((offset) => local - offset);
    return times.length > 0 ? times : [local - before];
  };
}

function offsetFormat(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
}
