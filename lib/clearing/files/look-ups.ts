import { sql, type SQL } from 'drizzle-orm';

// A file is read right after its import, when the planner still takes it for one row, and would join two of
// its tables by scanning one for each row of the other. A subquery by the whole key leaves it no such choice.

function lookUp<Value>(column: string, table: string, from: string): SQL<Value> {
  return sql.raw(
    `(select found.${column} from ${table} found where found.file_id = ${from}.file_id and found.record_number = ${from}.record_number)`,
  ) as SQL<Value>;
}

/** For a row of `differences`: the key of its cause, or null. */
export const causeOfDifference = (): SQL<string | null> => lookUp('cause', 'difference_causes', 'differences');

export const endOfDifference = (): SQL<string | null> => lookUp('end_time', 'billed_sessions', 'differences');
