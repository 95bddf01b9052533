import type { SQL, SQLWrapper, Subquery } from 'drizzle-orm';
import type { PgColumn, PgSelect, PgTable, SelectedFields } from 'drizzle-orm/pg-core';
import type { SelectResultFields } from 'drizzle-orm/query-builders/select.types';
import type { Db } from '@/db/client';
import type { ExportColumn, Table } from '@/lib/core/io/export/export-table';
import type { Control, FilterValues, ListFilters } from './conditions';
import type { RefusedFilters } from './filters';
import type { Key, OrderTerm, Sort } from './order';

/** The query parameters of a page or a route. */
export type Address = Record<string, unknown>;
export type RowId = string | number;
export type Value = ReturnType<ExportColumn<unknown>['value']>;
export type ValueType = 'amount' | 'count' | 'bytes' | 'duration' | 'time' | 'day' | 'month' | 'code';

/** The ticked rows, or with `all` everything that matches the page's parameters. */
export type Selection = { all: false; ids: string[] } | { all: true; ids: string[]; params: Record<string, string> };

export type Order = OrderTerm[] | ((filters: FilterValues) => OrderTerm[]);

export interface ColumnLayout {
  align?: 'left' | 'right';
  /** Lets long text run over several lines. */
  wrap?: boolean;
  hideBelow?: 'sm' | 'md' | 'lg';
  /** Where a phone stacks the row, its value needs no name and no line of its own. */
  bare?: boolean;
}

export interface ListColumn<Row> extends ColumnLayout {
  header: string;
  /** How its value is shown and exported. By default, as text. */
  type?: ValueType;
  /** By default, the row's field of the column's name. */
  value?: (row: Row) => Value;
  /** What Postgres sorts by when the address says `sort=` and the column's name. */
  sort?: SQLWrapper;
}

export interface Money {
  currency?: string | null;
  places?: number | null;
}

export interface ListExport<Row> {
  /** The file's name, without an extension. */
  name: string;
  /** Columns of the list by their names, among those that only the file has. By default, all of the list's. */
  columns?: (string | ExportColumn<Row>)[];
  /** For a file that has one order, however the page is sorted. */
  order?: Order;
}

export type Found<Fields extends SelectedFields> = SelectResultFields<Fields> & { listKey: Record<number, Key[0]> };

/** One page's query, whole and in parts. */
export interface PageQuery<Fields extends SelectedFields> {
  run: (db: Db, among?: SQL) => Promise<Found<Fields>[]>;
  /** First finds the page's keys without the joins, which neither the filters nor the order may then need. */
  runAmong: (db: Db, key: PgColumn) => Promise<Found<Fields>[]>;
  fields: Fields & { listKey: Record<number, SQL.Aliased<Key[0]>> };
  where: SQL | undefined;
  orderBy: SQL[];
  /** One more than the page holds, to see whether another follows. */
  limit: number;
  filters: FilterValues;
  sort: Sort | undefined;
  after: Key | undefined;
}

export interface ListSource<Fields extends SelectedFields> {
  from: PgTable | Subquery | SQL;
  join?: (query: PgSelect) => SQLWrapper;
  select: Fields;
  /** Holds whatever the address says. Here a partner is narrowed to its own rows. */
  where?: SQL;
  /** Tells every two rows apart, and breaks the ties of a sort. */
  order: Order;
}

export interface ListDefinition<Fields extends SelectedFields, Row, Line = never> extends ListSource<Fields> {
  /** By their names in the address. `q` is the search box. */
  filters?: ListFilters;
  columns: Record<string, ListColumn<Row> | false>;
  /** A column's name, after a minus for descending. */
  defaultSort?: string | ((filters: FilterValues) => string);
  /** By default, the row's `id`. */
  id?: (row: Row) => RowId;
  /** Of the amounts. By default, the row's `currency`. */
  money?: (row: Row) => Money;
  /** Whether a bulk action may have the row. */
  selectable?: (row: Row) => boolean;
  /** A function writes a file whose lines are not the list's rows. */
  export?: ListExport<Row> | ((rows: AsyncIterable<Row[]>, filters: FilterValues) => Table<Line>);
  /** What a script pages by: it tells the rows apart, and never changes. By default, the list's order. */
  key?: SQLWrapper;
  /** Too many rows to count or to skip: the address holds a `cursor` in place of a `page`. */
  large?: boolean;
  pageSize?: number;
  /** Goes before the name of each parameter, for a second list on one page. */
  prefix?: string;
  /** A quicker count of the rows that match, where there is one. */
  count?: (where: SQL | undefined, filters: FilterValues) => PromiseLike<number> | undefined;
  /** For a list that must help the planner. */
  read?: (query: PageQuery<Fields>) => Promise<Found<Fields>[]>;
}

export interface ShownColumn extends ColumnLayout {
  key: string;
  header: string;
  type?: ValueType;
  sortable: boolean;
}

export interface ShownRow {
  id: RowId;
  valueIn: (column: string) => Value;
  money: Money;
  selectable: boolean;
}

export interface Paging {
  size: number;
  /** The records on this page. */
  length: number;
  /** Unknown in a large list. */
  total?: number;
  /** From 1. */
  number: number;
  /** Only in a large list, and null on its last page. */
  nextCursor?: string | null;
}

export interface ListPage<Row> extends Paging {
  rows: Row[];
  /** One for each of `rows`. */
  shown: ShownRow[];
  columns: ShownColumn[];
  controls: Control[];
  /** The filters that were understood, and why the others were not. */
  filters: FilterValues;
  refused: RefusedFilters;
  defaultSort: string | undefined;
  address: Address;
  prefix: string;
}
