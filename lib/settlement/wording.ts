import type { Decimal } from '@/lib/money/decimal';
import { firstDay, type Day, type Period } from '@/lib/time/calendar';

const MONTH = new Intl.DateTimeFormat('en-GB', { month: 'long', year: 'numeric', timeZone: 'UTC' });
const DATE = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' });

/** "October 2026" */
export const monthName = (period: Period): string => MONTH.format(new Date(firstDay(period)));
/** "3 November 2026" */
export const dateName = (day: Day): string => DATE.format(new Date(day));

/** "1,234.500": it adds separators and keeps every place. */
export function grouped(amount: Decimal | number): string {
  return String(amount).replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export const money = (amount: Decimal, currency: string): string => `${grouped(amount)} ${currency}`;
export const counted = (count: number, noun: string): string => `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
