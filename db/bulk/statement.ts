import { sql, type SQL } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import { PgDialect, type PgTable } from 'drizzle-orm/pg-core';

class InliningDialect extends PgDialect {
  /** An escape string means the same whatever `standard_conforming_strings` says. */
  override escapeString(text: string): string {
    if (text.includes('\0')) throw new RangeError('Postgres holds no text with a zero byte');
    return `E'${text.replace(/['\\]/g, '$&$&')}'`;
  }
}

const dialect = new InliningDialect({ casing: 'snake_case' });

/** COPY takes no parameters, so a query's values are written into it as quoted constants. */
export function textOf(query: SQL): string {
  return dialect.sqlToQuery(sql`${query}`.inlineParams()).sql;
}

/** From their keys in the schema, or their names in Postgres. */
export function columnList(keys: readonly string[]): SQL {
  return sql.join(
    keys.map((key) => sql.identifier(/[A-Z]/.test(key) ? toSnakeCase(key) : key)),
    sql`, `,
  );
}

export type ColumnKey<Table extends PgTable> = keyof Table['_']['columns'] & string;
