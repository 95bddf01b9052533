import type { ExportColumn } from '@/lib/core/io/export/export-table';
import type { ListColumn, ListDefinition, ListExport, RowId, ShownColumn, ShownRow, Value } from './definition';

// What a list's columns give to the screen and to the file.

type Shown<Row> = Pick<ListDefinition<never, Row>, 'columns' | 'id' | 'money' | 'selectable'>;

const FIGURES = ['amount', 'count', 'bytes', 'duration'];

const fieldOf = (row: unknown, name: string): Value => (row as Record<string, Value>)[name];

function columnsOf<Row>({ columns }: Shown<Row>): (ListColumn<Row> & { key: string; value: (row: Row) => Value })[] {
  return Object.entries(columns).flatMap(([key, column]) =>
    column ? { ...column, key, value: column.value ?? ((row: Row) => fieldOf(row, key)) } : [],
  );
}

export const idOf = <Row>(list: Shown<Row>, row: Row): RowId => list.id?.(row) ?? (fieldOf(row, 'id') as RowId);

export function shownColumns<Row>(list: Shown<Row>): ShownColumn[] {
  return columnsOf(list).map(({ sort, value: _, ...column }) => ({
    ...(FIGURES.includes(column.type ?? '') && { align: 'right' }),
    ...column,
    sortable: sort !== undefined,
  }));
}

export function shownRows<Row>(list: Shown<Row>, rows: Row[]): ShownRow[] {
  const values = new Map(columnsOf(list).map(({ key, value }) => [key, value]));
  return rows.map((row, place) => ({
    id: idOf(list, row) ?? place,
    valueIn: (column) => values.get(column)?.(row),
    money: list.money?.(row) ?? { currency: fieldOf(row, 'currency') as string | undefined },
    selectable: list.selectable?.(row) ?? true,
  }));
}

export function exportedColumns<Row>(list: Shown<Row>, chosen: ListExport<Row>['columns']): ExportColumn<Row>[] {
  const own = new Map(
    columnsOf(list).map(({ key, header, type, value }) => [
      key,
      { header, value, numeric: FIGURES.includes(type ?? '') },
    ]),
  );
  // A column without a header holds buttons.
  if (!chosen) return [...own.values()].filter(({ header }) => header);
  return chosen.map((each) => {
    const column = typeof each === 'string' ? own.get(each) : each;
    if (!column) throw new Error(`The list has no column ${each}`);
    return column;
  });
}
