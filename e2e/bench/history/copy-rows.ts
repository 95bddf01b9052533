import type { Sql } from 'postgres';

/** The SQL that gives a copy's value, from the column's name in the original and its type. Undefined keeps the value. */
export type Rewrite = (column: string, type: string) => string | undefined;

/** Inserts into a table what `from` selects, with each column rewritten. The original row is called `t`. */
export async function copyRows(sql: Sql, table: string, from: string, rewrite: Rewrite): Promise<void> {
  const columns = await sql<{ name: string; type: string }[]>`
    select attname as name, format_type(atttypid, null) as type from pg_attribute
    where attrelid = ${table}::regclass and attnum > 0 and not attisdropped order by attnum`;
  const values = columns.map(({ name, type }) => rewrite(name, type) ?? `t."${name}"`);
  await sql.unsafe(`insert into ${table} overriding system value select ${values.join(', ')} ${from}`);
  if (columns.some(({ name }) => name === 'id'))
    await sql.unsafe(`select setval(pg_get_serial_sequence('${table}', 'id'), max(id)) from ${table}`);
}
