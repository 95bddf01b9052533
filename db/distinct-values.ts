import { sql, type SQL, type SQLWrapper, type Table } from 'drizzle-orm';
import type { Db } from './client';

/** The values of an indexed column, in order and without null. It hops through the index, where `distinct` would read every row. */
export function distinctValues(table: Table, value: SQLWrapper): SQL {
  return sql`(with recursive hop (value) as (
      select min(${value}) from ${table}
      union all select (select min(${value}) from ${table} where ${value} > hop.value) from hop where hop.value is not null)
    select value from hop where value is not null)`;
}

export async function listDistinct(db: Db, table: Table, value: SQLWrapper): Promise<string[]> {
  return (await db.execute<{ value: string }>(distinctValues(table, value))).map((row) => row.value);
}
