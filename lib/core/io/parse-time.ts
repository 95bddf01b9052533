import { DAY_SECONDS, type Epoch } from '@/lib/core/time/calendar';

/** A time as written: seconds since 1970 on the writer's clock, and its zone where one is given. */
export interface WrittenTime {
  local: number;
  /** A name or an offset, or empty. */
  zone: string;
  hasClock: boolean;
}

export type DateOrder = 'dmy' | 'mdy';

const MONTH_NAMES = [
  'january januar janvier enero januari gennaio janeiro',
  'february februar fevrier febrero februari febbraio fevereiro',
  'march marz mrz mars marzo maart mrt marco',
  'april avril abril aprile',
  'may mai mayo mei maggio maio',
  'june juni juin junio giugno junho',
  'july juli juillet julio luglio julho',
  'august aout agosto augustus',
  'september septembre septiembre settembre setembro',
  'october oktober octobre octubre ottobre outubro',
  'november novembre noviembre novembro',
  'december dezember decembre diciembre dicembre dezembro',
].map((names) => names.split(' '));

/** 1 to 12, or 0. An abbreviation counts where only one month starts so. */
export function monthNumber(name: string): number {
  const start = name.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
  const months = MONTH_NAMES.filter((names) => names.some((known) => known.startsWith(start)));
  return months.length === 1 ? MONTH_NAMES.indexOf(months[0]) + 1 : 0;
}

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
export const LATEST_TIME: Epoch = 4_102_444_799;

/** The start of a date from 1970 to 2099, or NaN if there is no such date. */
export function midnight(year: number, month: number, day: number): number {
  if (!(year >= 1970 && year <= 2099 && month >= 1 && month <= 12 && day >= 1)) return NaN;
  const leap = year % 4 === 0 ? 1 : 0;
  if (day > DAYS_BEFORE_MONTH[month] - DAYS_BEFORE_MONTH[month - 1] + (month === 2 ? leap : 0)) return NaN;
  const days = (year - 1970) * 365 + ((year - 1969) >> 2) + DAYS_BEFORE_MONTH[month - 1] + (month > 2 ? leap : 0);
  return (days + day - 1) * DAY_SECONDS;
}

export function twoDigits(text: string, at: number): number {
  const tens = text.charCodeAt(at) - 48;
  const ones = text.charCodeAt(at + 1) - 48;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NaN;
}

/** Reads hh:mm:ss at a position; NaN if it is not there. */
export function clockAt(text: string, at: number): number {
  const hour = twoDigits(text, at);
  const minute = twoDigits(text, at + 3);
  const second = twoDigits(text, at + 6);
  const colons = text.charCodeAt(at + 2) === 58 && text.charCodeAt(at + 5) === 58;
  return colons && hour < 24 && minute < 60 && second < 60 ? hour * 3600 + minute * 60 + second : NaN;
}

/** Reads the digits of "2026-10-29T03:51:16", whose form the caller has checked. */
export function isoSeconds(text: string): number {
  const year = twoDigits(text, 0) * 100 + twoDigits(text, 2);
  return midnight(year, twoDigits(text, 5), twoDigits(text, 8)) + clockAt(text, 11);
}

const ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:Z|[+-]\d\d(?::?\d\d)?)?$/;
const CLOCK = /(?:T|,?\s+(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?:\s*([AP])\.?M\b\.?)?\s*(.*)$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/i;
const ZONE = /^(?:[A-Z]{1,5}|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d)?)?$/i;
const NUMERIC_DATE = /^(\d{1,2})([./-]) ?(\d{1,2})\2 ?(\d{4}|\d\d)(?![\d:])/;

/** What a date such as 13/02/2026 shows about the order of day and month. With dots, the day is always first. */
export function dateOrderOf(text: string): DateOrder | 'either' | undefined {
  const match = NUMERIC_DATE.exec(text.replace(WEEKDAY, ''));
  if (!match) return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (first === second) return undefined;
  if (second > 12) return 'mdy';
  return first > 12 || match[2] === '.' ? 'dmy' : 'either';
}

/** Reads a date or a time in any usual spelling. Without an order, a date that needs one is not read. */
export function parseTime(written: string, order?: DateOrder): WrittenTime | undefined {
  if (ISO.test(written)) {
    const local = isoSeconds(written);
    if (!Number.isNaN(local)) return { local, zone: written.slice(19), hasClock: true };
  }
  if (written.length > 80) return undefined;
  const text = written
    .trim()
    .replace(/\s+/g, ' ')
    .replace(WEEKDAY, '')
    .replace(/^(\d{8})T?(\d\d)(\d\d)(\d\d)(?!\d)/, '$1 $2:$3:$4')
    .replace(/^(\p{L}+ \d\d?) ([\d:]{8})( \S+)? (\d{4})$/u, '$1 $4 $2$3');
  const clock = CLOCK.exec(text);
  if (!clock) {
    const [, date = text, zone = ''] = /^(\d{4}-\d\d-\d\d)(Z|[+-]\d\d:\d\d)$/.exec(text) ?? [];
    const local = parseDate(date, order);
    return Number.isNaN(local) ? undefined : { local, zone, hasClock: false };
  }
  const [hour, minute, second] = [clock[1], clock[2], clock[3] ?? '0'].map(Number);
  const half = clock[4]?.toUpperCase();
  const endOfDay = hour === 24 && minute + second === 0;
  if ((hour > (half ? 12 : 23) && !endOfDay) || minute > 59 || second > 60 || !ZONE.test(clock[5])) return undefined;
  const hours = half ? (hour % 12) + (half === 'P' ? 12 : 0) : hour;
  const local = parseDate(text.slice(0, clock.index), order) + hours * 3600 + minute * 60 + second;
  return Number.isNaN(local) ? undefined : { local, zone: clock[5], hasClock: true };
}

function parseDate(text: string, order: DateOrder | undefined): number {
  const fullYear = (digits: string): number => Number(digits) + (digits.length > 2 ? 0 : digits < '70' ? 2000 : 1900);
  let match = /^(\d{4})[./年-] ?(\d{1,2})[./月-] ?(\d{1,2})[.日]?$/.exec(text) ?? /^(\d{4})(\d\d)(\d\d)$/.exec(text);
  if (match) return midnight(Number(match[1]), Number(match[2]), Number(match[3]));
  match = NUMERIC_DATE.exec(text);
  if (match?.[0] === text) {
    const own = dateOrderOf(text);
    const used = order ?? own ?? 'dmy';
    if (used === 'either') return NaN;
    const [day, month] = used === 'dmy' ? [match[1], match[3]] : [match[3], match[1]];
    return midnight(fullYear(match[4]), Number(month), Number(day));
  }
  match = /^(\d{1,2})(?:st|nd|rd|th|\.)?[ /-]?(\p{L}{3,})\.?,?[ /-]?(\d{4}|\d\d)$/u.exec(text);
  if (match) return midnight(fullYear(match[3]), monthNumber(match[2]), Number(match[1]));
  match = /^(\p{L}{3,})\.?[ /-](\d{1,2})(?:st|nd|rd|th)?(?:, ?|[ /-])(\d{4}|\d\d)$/u.exec(text);
  if (match) return midnight(fullYear(match[3]), monthNumber(match[1]), Number(match[2]));
  match = /^(\d{4})[ /-](\p{L}{3,})[ /-](\d{1,2})$/u.exec(text);
  return match ? midnight(Number(match[1]), monthNumber(match[2]), Number(match[3])) : NaN;
}
