import { sql, type SQL } from 'drizzle-orm';

// A file is read right after its import, when the planner still takes it for one row, and would join two of
// its tables by scanning one for each row of the other. A subquery by the whole key leaves it no such choice.

function lookUp<Value>(column: string, table: string): SQL<Value> {
  return sql`(select found.${sql.identifier(column)} from ${sql.identifier(table)} found
    where found.file_id = differences.file_id and found.record_number = differences.record_number)`;
}

/** For a row of `differences`: the key of its cause, or null. */
export const causeOfDifference = (): SQL<string | null> => lookUp('cause', 'difference_causes');

export const endOfDifference = (): SQL<string | null> => lookUp('end_time', 'billed_sessions');
