import { currencyPlaces } from '@/lib/core/money/currency';
import { round, type Decimal } from '@/lib/core/money/decimal';
import { counted, grouped, type Whole } from '@/lib/core/text/wording';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const BYTE_UNITS = ['B', 'kB', 'MB', 'GB', 'TB', 'PB', 'EB'];

/** The digits alone. Unless `places` asks for rounding, no digit other than a trailing zero is dropped. */
export function formatDecimal(value: Decimal, currency?: string | null, places?: number): string {
  const exact = places === undefined ? value : round(value, places);
  const [whole, fraction = ''] = exact.replace(/^[-+]/, '').split('.');
  const shown = fraction.replace(/0+$/, '').padEnd(places ?? (currency ? currencyPlaces(currency) : 2), '0');
  const sign = exact.startsWith('-') && /[1-9]/.test(exact) ? '-' : '';
  return `${sign}${grouped(whole)}${shown && '.'}${shown}`;
}

export function formatAmount(value: Decimal, currency?: string | null, places?: number): string {
  return formatDecimal(value, currency, places) + (currency ? ` ${currency}` : '');
}

export { counted as plural, grouped as formatCount };

/** Decimal units, to three digits. */
export function formatBytes(value: Whole): string {
  let size = Number(value);
  let unit = 0;
  for (; Math.abs(size) >= 999.5 && unit < BYTE_UNITS.length - 1; unit++) size /= 1000;
  return `${unit === 0 ? size : Number(size.toPrecision(3))} ${BYTE_UNITS[unit]}`;
}

/** The two largest units. */
export function formatDuration(value: Whole): string {
  const seconds = Math.round(Number(value));
  if (seconds < 0) return `-${formatDuration(-seconds)}`;
  const pair = (large: string, small: number, unit: string): string => (small ? `${large} ${small} ${unit}` : large);
  if (seconds < 60) return `${seconds} s`;
  if (seconds < 3600) return pair(`${Math.floor(seconds / 60)} min`, seconds % 60, 's');
  return pair(`${grouped(Math.floor(seconds / 3600))} h`, Math.floor(seconds / 60) % 60, 'min');
}

/** A number is seconds since 1970. */
export function toIso(value: Date | string | number): string {
  return new Date(typeof value === 'number' ? value * 1000 : value).toISOString();
}

/** "29 Oct 2026" */
export function formatDay(value: Date | string): string {
  const [year, month, day] = toIso(value).slice(0, 10).split('-').map(Number);
  return `${day} ${MONTHS[month - 1].slice(0, 3)} ${year}`;
}

/** "29 Oct 2026, 03:51 GMT" */
export function formatTime(value: Date | string | number, seconds: boolean = false): string {
  const iso = toIso(value);
  return `${formatDay(iso)}, ${iso.slice(11, seconds ? 19 : 16)} GMT`;
}

/** "Oct 2026" */
export const shortPeriod = (period: string): string => formatPeriod(period).replace(/(?<=^\w{3})\w+/, '');

/** "October 2026" */
export function formatPeriod(period: string): string {
  return `${MONTHS[Number(period.slice(5, 7)) - 1]} ${period.slice(0, 4)}`;
}
