import { sql, type SQL } from 'drizzle-orm';

// Drizzle gives each item of an array a parameter, and Postgres takes at most 65,535. These use one for a whole list.

/** A set of rows, each with one item as text. */
export const eachOf = (items: readonly (string | number)[]): SQL =>
  sql`json_array_elements_text(${JSON.stringify(items)}::text::json)`;

export const integerArray = (items: readonly number[]): SQL => sql`${`{${items.join()}}`}::int[]`;
