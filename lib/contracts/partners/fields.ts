import ipaddr from 'ipaddr.js';
import { z } from 'zod';

// Field checks that partners, rates and agreements share.

export const text = (limit: number = 200): z.ZodString =>
  z
    .string('Fill this in')
    .trim()
    .min(1, 'Fill this in')
    .max(limit, `Use at most ${limit} characters`)
    .refine((value) => !value.includes('\0') && !/\p{Surrogate}/u.test(value), 'Remove the unreadable character');

/** A form sends an empty string, and some JSON a null, for what was left out. */
export function optional<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema> | undefined>> {
  const blank = (value: unknown): boolean => value === null || (typeof value === 'string' && value.trim() === '');
  return z.preprocess((value) => (blank(value) ? undefined : value), schema.optional()).optional();
}

export function whole(least: number, most: number): z.ZodType<number> {
  const message = `Give a whole number from ${least} to ${most}`;
  return z.preprocess(
    (value) => (typeof value === 'string' && /^\s*-?\d+\s*$/.test(value) ? Number(value) : value),
    z.int(message).min(least, message).max(most, message),
  );
}

export const upper = (pattern: RegExp, message: string): z.ZodString =>
  z.string(message).trim().toUpperCase().regex(pattern, message);

export const wriCode = upper(/^[A-Z0-9]{6}$/, 'A WRI code is six letters or digits, such as USAAUR');
export const currency = upper(/^[A-Z]{3}$/, 'A currency is three letters, such as EUR');
export const country = upper(/^[A-Z]{2}$/, 'A country is two letters, such as DE');
export const bic = upper(/^[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?$/, 'A BIC has 8 or 11 characters, such as EXAMDEFF');
export const rowId = whole(1, 2 ** 31 - 1);

export const amount = z
  .string('Give the amount as text, such as "0.015", so that it stays exact')
  .trim()
  .regex(/^\d{1,15}(\.\d{1,12})?$/, 'Give an amount such as 0.015: a point for decimals, no sign, no separators');

const HOST_NAME = /^(?=.{1,253}$)[a-z0-9]([a-z0-9-]*[a-z0-9])?(\.[a-z0-9]([a-z0-9-]*[a-z0-9])?)*$/;

export const isAddress = (value: string): boolean =>
  ipaddr.IPv4.isValidFourPartDecimal(value) || (ipaddr.IPv6.isValid(value) && !value.includes('%'));

const lower = z.string('Fill this in').trim().toLowerCase();
export const realm = lower.regex(HOST_NAME, 'A realm is a domain name, such as operator.example');
export const address = lower.refine(isAddress, 'Give an IPv4 or IPv6 address');
export const host = lower.refine(
  (value) => isAddress(value) || (HOST_NAME.test(value) && !/^[\d.]+$/.test(value)),
  'Give a host name or an IP address',
);
export const addressRange = lower.refine(
  (value) => isAddress(value.split('/')[0]) && ipaddr.isValidCIDR(value),
  'Give a range such as 10.20.0.0/16',
);

export function distinct<Schema extends z.ZodType>(item: Schema, most: number = 200): z.ZodType<z.output<Schema>[]> {
  return z
    .array(item)
    .max(most)
    .transform((items) => [...new Set(items)]);
}

/** Without undefined values, so that what was parsed compares equal to what Postgres gives back. */
export const asStored = <Value>(value: Value): Value => JSON.parse(JSON.stringify(value)) as Value;
