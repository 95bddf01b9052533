import type { ReactNode } from 'react';
import type { Control, Option } from '@/lib/core/lists/conditions';
import type { ListPage, ShownColumn, ShownRow } from '@/lib/core/lists/definition';
import { hrefWith, param, type Params } from '../basics/url';
import type { Cell, ListRow } from './cells';
import { DataTable, type TableOptions } from './data-table';

export type Cells<Row> = Record<string, (row: Row, place: number) => Cell>;

interface ListTableProps<Row> extends TableOptions {
  page: ListPage<Row>;
  /** By column, where its type does not say enough: a badge, a link, a button. */
  cells?: Cells<Row>;
  /** Where a click on the row leads. By default, to its drawer if it has one. */
  href?: (row: Row) => string | undefined;
  /** By filter: a menu's options, or false to leave its control out. */
  options?: Record<string, readonly Option[] | false | undefined>;
  /** For a large list that is counted elsewhere. */
  total?: number;
  /** The first few rows on another page than the list's own, with nothing to sort, filter or turn. */
  excerpt?: boolean;
}

function plainCell({ key, type }: ShownColumn, { valueIn, money }: ShownRow): Cell {
  if (type !== 'amount') return valueIn(key);
  return {
    amount: { value: valueIn(key) as string | null, currency: money.currency, places: money.places ?? undefined },
  };
}

/** A page of a list. It runs on the server, where its functions can, and gives the browser only their results. */
export function ListTable<Row>({
  page,
  cells = {},
  href,
  options,
  total,
  excerpt,
  ...table
}: ListTableProps<Row>): ReactNode {
  const { columns, refused, defaultSort, prefix, size, number, length, nextCursor } = page;
  const { drawerParam } = table;
  const params = page.address as Params;
  const rows = page.rows.map((row, place): ListRow => {
    const shown = page.shown[place];
    const { id, selectable } = shown;
    const cellOf = (column: ShownColumn): Cell =>
      column.key in cells ? cells[column.key](row, place) : plainCell(column, shown);
    return {
      ...{ id, selectable },
      href: href ? href(row) : drawerParam && hrefWith(params, { [drawerParam]: id }),
      active: drawerParam !== undefined && param(params, drawerParam) === String(id),
      cells: Object.fromEntries(columns.map((column) => [column.key, cellOf(column)])),
    };
  });
  const controls = page.controls.flatMap((control): Control[] => {
    const offered = options?.[control.name] ?? control.options;
    return offered === false || !(offered || control.input) ? [] : [{ ...control, options: offered }];
  });
  const drawn = columns.map((column) => ({
    ...column,
    type: column.key in cells ? undefined : column.type,
    sortable: column.sortable && !excerpt,
  }));
  const paging = excerpt
    ? { size, length, number: 1, total: length }
    : { size, length, number, nextCursor, total: total ?? page.total };
  return (
    <DataTable
      {...table}
      {...{ rows, controls, refused, paging, prefix }}
      columns={drawn}
      defaultSort={excerpt ? undefined : defaultSort}
      flush={table.flush || excerpt}
    />
  );
}
