import { sql, type SQL } from 'drizzle-orm';

// Drizzle gives each item of an array a parameter, and Postgres takes at most 65,535. These use one for a whole list.

/** A set of rows, each with one item as text. */
export const eachOf = (items: readonly (string | number)[]): SQL =>
  sql`json_array_elements_text(${JSON.stringify(items)}::text::json)`;

export const integerArray = (items: readonly number[]): SQL => sql`${`{${items.join()}}`}::int[]`;

const ROWS_PER_INSERT = 1000;

/** Rows in groups that one insert can take. */
export function* slices<Row>(rows: readonly Row[]): Generator<Row[]> {
  for (let start = 0; start < rows.length; start += ROWS_PER_INSERT) yield rows.slice(start, start + ROWS_PER_INSERT);
}
