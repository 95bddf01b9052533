import { z } from 'zod';

/** A GMT date, "2026-10-29". */
export type Day = string;
/** A GMT calendar month, "2026-10". */
export type Period = string;
/** Whole seconds since 1970 in GMT: how per-session code holds a time. */
export type Epoch = number;

export const DAY_SECONDS = 86_400;
/** Every time zone lies a whole number of these from GMT. */
export const QUARTER_HOUR = 900;

export const daySchema = z.iso.date('Give a date as YYYY-MM-DD');
export const periodSchema = z.string().regex(/^[1-9]\d{3}-(0[1-9]|1[0-2])$/, 'Give a month as YYYY-MM');

export const epochOf = (time: Date | string): Epoch => Math.floor(new Date(time).getTime() / 1000);
export const dateOf = (epoch: Epoch): Date => new Date(epoch * 1000);
export const dayOf = (time: Date): Day => time.toISOString().slice(0, 10);
export const periodOf = (time: Date | Day): Period => (typeof time === 'string' ? time : dayOf(time)).slice(0, 7);
export const startOfDay = (day: Day): Epoch => epochOf(`${day}T00:00:00Z`);
export const addDays = (day: Day, days: number): Day => dayOfEpoch(startOfDay(day) + days * DAY_SECONDS);
export const daysBetween = (from: Day, to: Day): number => (startOfDay(to) - startOfDay(from)) / DAY_SECONDS;
export const firstDay = (period: Period): Day => `${period}-01`;
export const lastDay = (period: Period): Day =>
  dayOfEpoch(Date.UTC(Number(period.slice(0, 4)), Number(period.slice(5, 7)), 0) / 1000);

export function addMonths(period: Period, months: number): Period {
  const [year, month] = period.split('-').map(Number);
  return periodOf(new Date(Date.UTC(year, month - 1 + months, 1)));
}

/** Both ends included. */
export function eachDay(from: Day, to: Day): Day[] {
  return Array.from({ length: Math.max(0, daysBetween(from, to) + 1) }, (_, offset) => addDays(from, offset));
}

export function monthsBetween(from: Period, to: Period): number {
  const count = (period: Period): number => Number(period.slice(0, 4)) * 12 + Number(period.slice(5));
  return count(to) - count(from);
}

/** Both ends included. */
export function eachMonth(from: Period, to: Period): Period[] {
  return Array.from({ length: Math.max(0, monthsBetween(from, to) + 1) }, (_, offset) => addMonths(from, offset));
}

// Millions of sessions fall on a few days, and Date is slow to format.
const daysByNumber = new Map<number, Day>();
const TWO_DIGITS = Array.from({ length: 60 }, (_, n) => String(n).padStart(2, '0'));

export function dayOfEpoch(epoch: Epoch): Day {
  const number = Math.floor(epoch / DAY_SECONDS);
  let day = daysByNumber.get(number);
  if (day === undefined) {
    if (daysByNumber.size > 10_000) daysByNumber.clear();
    daysByNumber.set(number, (day = dayOf(dateOf(epoch))));
  }
  return day;
}

/** "2026-10-29T03:51:16Z" */
export function isoTime(epoch: Epoch): string {
  const second = ((epoch % DAY_SECONDS) + DAY_SECONDS) % DAY_SECONDS;
  const hour = TWO_DIGITS[Math.floor(second / 3600)];
  return `${dayOfEpoch(epoch)}T${hour}:${TWO_DIGITS[Math.floor(second / 60) % 60]}:${TWO_DIGITS[second % 60]}Z`;
}
