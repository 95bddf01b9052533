import { bigint, customType, integer, jsonb, text, timestamp } from 'drizzle-orm/pg-core';

export const id = () => integer().primaryKey().generatedAlwaysAsIdentity();
export const instant = () => timestamp({ withTimezone: true, mode: 'date' });
/** Bytes and seconds of one session, which the importers keep below 2^53. Sums of them are numeric. */
export const quantity = () => bigint({ mode: 'number' });
export const bytea = customType<{ data: Buffer }>({ dataType: () => 'bytea' });

/** A status or a kind. Postgres has a check with the same words, and a test holds the two together. */
export const oneOf = <const Words extends readonly [string, ...string[]]>(words: Words) => text({ enum: words });

/** The shapes of JSON columns whose rules live in lib/. The area that owns one adds it here, by `declare module`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface Documents {}

export const document = <Name extends keyof Documents>() => jsonb().$type<Documents[Name]>();
