import type { SQL } from 'drizzle-orm';

/** A rule of the books, as a query with one row, `problem`, for each thing that breaks it. */
export interface Check {
  title: string;
  query: SQL;
}
