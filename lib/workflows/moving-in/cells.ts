import { z } from 'zod';
import { amount, whole } from '@/lib/contracts/partners/fields';
import { operatorId } from '@/lib/contracts/partners/operator';
import { timeOfSerial } from '@/lib/core/io/table/xlsx';
import { compare } from '@/lib/core/money/decimal';
import { meaningsOfAmount } from '@/lib/core/money/typed-amount';
import { daySchema, periodSchema } from '@/lib/core/time/calendar';

// How the text of a workbook's cells is read. What could mean two things is a fault, and is never guessed.

export const figureCell = z.string().transform((typed, check) => {
  const meanings = meaningsOfAmount(typed.replace(/^\((.*)\)$/, '-$1'));
  if (meanings.length === 0) check.addIssue('Give a number, such as 1234.50');
  if (meanings.length > 1) check.addIssue(`This can mean ${meanings.join(' or ')}. Write one of these`);
  return meanings[0];
});

export const unsignedCell = figureCell.pipe(amount);

export function wholeCell(least: number, most: number): z.ZodType<number, string> {
  return z
    .string()
    .transform((typed): unknown =>
      /^[1-9]\d{0,2}([,. '’\u00a0\u202f]\d{3})+$/.test(typed) ? typed.replace(/\D/g, '') : typed,
    )
    .pipe(whole(least, most));
}

export const percentCell = z
  .string()
  .transform((typed) => typed.replace(/\s*%$/, ''))
  .pipe(unsignedCell)
  .refine((percent) => compare(percent, '100') <= 0, 'Give at most 100');

/** A date cell, a day's serial number, 2026-03-31 or 31.03.2026. Slashes do not say which number is the month. */
function asIsoDay(typed: string): string {
  const dotted = /^(\d\d?)\.(\d\d?)\.(\d{4})$/.exec(typed);
  if (dotted) return `${dotted[3]}-${dotted[2].padStart(2, '0')}-${dotted[1].padStart(2, '0')}`;
  return ((/^\d{5}$/.test(typed) && timeOfSerial(Number(typed))) || typed).replace(/[T ]\d\d:\d\d(:\d\d)?$/, '');
}

const isOfOurTime = (date: string): boolean => date >= '1990' && date < '2200';

export const dayCell = z
  .string()
  .transform(asIsoDay)
  .pipe(daySchema)
  .refine(isOfOurTime, 'Give a year from 1990 to 2199');

export const monthCell = z
  .string()
  .transform((typed) =>
    asIsoDay(typed)
      .replace(/^(\d{4}-\d\d)-\d\d$/, '$1')
      .replace(/^(\d\d?)[./](\d{4})$/, (_, month: string, year: string) => `${year}-${month.padStart(2, '0')}`),
  )
  .pipe(periodSchema)
  .refine(isOfOurTime, 'Give a year from 1990 to 2199');

/** Headings, sheet names and choices are compared without case, spaces and punctuation. */
export const spelling = (words: string): string => words.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');

/** The first word of each is the one that a fault names. */
export function choiceCell<Value extends string>(words: Record<Value, string[]>): z.ZodType<Value, string> {
  const choices = Object.entries(words) as [Value, string[]][];
  return z.string().transform((typed, check) => {
    const found = choices.find(([value, others]) => [value, ...others].map(spelling).includes(spelling(typed)));
    if (!found) check.addIssue(`Write one of: ${choices.map(([value, [first = value]]) => first).join(', ')}`);
    return found?.[0] as Value;
  });
}

export function listCell<Item>(item: z.ZodType<Item, string>): z.ZodType<Item[], string> {
  return z
    .string()
    .transform((typed) => [...new Set(typed.split(/[\s,;|]+/).filter(Boolean))])
    .pipe(z.array(item).min(1, 'Fill this in').max(200));
}

/** A spreadsheet drops the leading zeros of an ID that has only digits. */
export const operatorIdCell = z
  .string()
  .transform((typed) => (/^\d{1,5}$/.test(typed) && typed !== '0' ? typed.padStart(6, '0') : typed))
  .pipe(operatorId);
