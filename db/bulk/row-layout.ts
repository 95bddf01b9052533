import { getTableColumns, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { typeOf, type ValueOf } from './column-types';
import type { CopyRows } from './copy-rows';
import { rowWriter } from './shapes';
import { columnList, textOf, type ColumnKey } from './statement';

/** The values of those columns. A column that may be null may be left out. */
export type RowFor<Table extends PgTable, Keys extends ColumnKey<Table> = ColumnKey<Table>> = Optionals<{
  [Key in Keys]: ValueOf<Table['_']['columns'][Key]>;
}>;
type Optionals<Row> = { [Key in keyof Row as undefined extends Row[Key] ? never : Key]: Row[Key] } & {
  [Key in keyof Row as undefined extends Row[Key] ? Key : never]?: Row[Key] | null;
};

/** How objects become rows of a table. */
export interface RowLayout<Row> {
  /** The table with its columns, as COPY names them. */
  target: string;
  write: (out: CopyRows, row: Row) => void;
}

/** Each column takes the object's property of its name, unless it is `computed`. */
export function rowLayout<Table extends PgTable, Keys extends ColumnKey<Table>, Row = RowFor<Table, Keys>>(
  table: Table,
  keys: readonly Keys[],
  computed: { [Key in Keys]?: (row: NoInfer<Row>) => ValueOf<Table['_']['columns'][Key]> } = {},
): RowLayout<Row> {
  const types = keys.map((key) => typeOf(getTableColumns(table)[key]));
  return {
    target: textOf(sql`${table} (${columnList(keys)})`),
    write: rowWriter(keys as readonly string[], types, computed),
  };
}
