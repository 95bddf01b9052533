import { LIMITS } from '../limits';
import { quietly, type Reading } from '../reading';
import { nameKey } from '../text';
import type { Row } from './grid';
import type { Table } from './layout';
import { tooManyRows } from './read-table';

/** A column that no field reads, and that nobody has said can be ignored. */
export interface OtherColumn {
  column: number;
  /** Its heading as a name key. */
  key: string;
  /** Each once, without the empty one. */
  values: string[];
}

/** The rows that have a date in that column, as written. */
export async function datedRows(table: Table, dateColumn: number, reading: Reading): Promise<Row[]> {
  const all: Row[] = [];
  for await (const rows of table.grid.rows(quietly(reading))) {
    for (const row of rows) if (row.line > table.header.line && /\d/.test(row.cells[dateColumn] ?? '')) all.push(row);
    if (all.length > LIMITS.smallTableRows) throw tooManyRows();
  }
  return all;
}

export function valuesIn(rows: Row[], column: number): string[] {
  return [...new Set(rows.map(({ cells }) => cells[column]))].filter(Boolean);
}

export function otherColumns({ header, columns, ignored = [] }: Table, rows: Row[]): OtherColumn[] {
  const known = new Set([...Object.values(columns), ...ignored]);
  return header.cells.flatMap((heading, column) =>
    known.has(column) ? [] : { column, key: nameKey(heading.slice(0, 300)), values: valuesIn(rows, column) },
  );
}
