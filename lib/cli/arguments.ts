import { InvalidArgumentError } from 'commander';
import { daySchema, periodSchema, type Day, type Period } from '@/lib/core/time/calendar';

export function parseDay(text: string): Day {
  if (!daySchema.safeParse(text).success) throw new InvalidArgumentError('Give a date as YYYY-MM-DD.');
  return text;
}

export function parsePeriod(text: string): Period {
  if (!periodSchema.safeParse(text).success) throw new InvalidArgumentError('Give a month as YYYY-MM.');
  return text;
}

export function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 65_535) throw new InvalidArgumentError('Give a port from 0 to 65535.');
  return Number(text);
}

export function parseId(text: string): number {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError('Give a number, such as 12.');
  return Number(text);
}
