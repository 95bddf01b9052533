import type { Column } from 'drizzle-orm';

export const SECONDS_TO_2000 = 946_684_800;
export const WORD = 2 ** 32;

export type ColumnType = 'text' | 'integer' | 'bigint' | 'time' | 'numeric' | 'boolean';

const TYPES: Record<string, ColumnType | undefined> = {
  text: 'text',
  integer: 'integer',
  bigint: 'bigint',
  'timestamp with time zone': 'time',
  numeric: 'numeric',
  boolean: 'boolean',
};

export function typeOf(column: Column): ColumnType {
  const type = TYPES[column.getSQLType()];
  if (!type) throw new TypeError(`${column.name} is of a type that bulk rows do not carry`);
  return type;
}

/** In bulk rows a time is whole seconds since 1970, and null is undefined. */
export type ValueOf<Of extends Column> =
  (Of['_']['data'] extends Date ? number : Of['_']['data']) | (Of['_']['notNull'] extends true ? never : undefined);
