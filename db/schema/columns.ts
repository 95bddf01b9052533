import { bigint, customType, integer, timestamp } from 'drizzle-orm/pg-core';

export const id = () => integer().primaryKey().generatedAlwaysAsIdentity();
export const instant = () => timestamp({ withTimezone: true, mode: 'date' });
/** Bytes and seconds of one session, which the importers keep below 2^53. Sums of them are numeric. */
export const quantity = () => bigint({ mode: 'number' });
export const bytea = customType<{ data: Buffer }>({ dataType: () => 'bytea' });
