import type { Period } from '@/lib/time/calendar';

const grouped = new Intl.NumberFormat('en');
const months = new Intl.DateTimeFormat('en', { month: 'long', year: 'numeric', timeZone: 'UTC' });

export const MEGABYTE = 1_000_000n;

export const megabytes = (bytes: string | bigint): string => `${grouped.format(BigInt(bytes) / MEGABYTE)} MB`;
export const counted = (count: number, noun: string): string =>
  `${grouped.format(count)} ${noun}${count === 1 ? '' : 's'}`;
export const monthName = (period: Period): string => months.format(new Date(`${period}-01T00:00:00Z`));
