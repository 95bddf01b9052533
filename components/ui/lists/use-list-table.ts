'use client';
import { functionalUpdate, useTable, type ReactTable, type RowSelectionState } from '@tanstack/react-table';
import { useMemo, useState } from 'react';
import type { Paging, Selection, ShownColumn } from '@/lib/core/lists/definition';
import type { ParamChanges } from '../basics/url';
import { useUrl } from '../basics/use-url';
import { columnDefinitions, features, type Features, type ListRow } from './cells';

const NOTHING_TICKED = { view: '', rows: {} as RowSelectionState, all: false };

export type ListTableState = ReactTable<Features, ListRow>;

export interface ListUrl {
  params: Record<string, string>;
  pending: boolean;
  change: (changes: ParamChanges) => void;
  /** Also goes back to the first page. */
  narrow: (changes: ParamChanges) => void;
}

/** One list's part of the address, without its prefix. */
export function useListUrl(prefix: string): ListUrl {
  const { params, pending, change } = useUrl();
  const prefixed = (changes: ParamChanges): ParamChanges =>
    Object.fromEntries(Object.entries(changes).map(([name, value]) => [prefix + name, value]));
  const own = Object.entries(params).filter(([name]) => name.startsWith(prefix));
  return {
    params: Object.fromEntries(own.map(([name, value]) => [name.slice(prefix.length), value])),
    pending,
    change: (changes) => change(prefixed(changes)),
    narrow: (changes) => change(prefixed({ page: null, cursor: null, ...changes }), 'replace'),
  };
}

interface Options {
  url: ListUrl;
  columns: ShownColumn[];
  rows: ListRow[];
  paging: Paging;
  defaultSort?: string;
  withTicks: boolean;
  drawerParam?: string;
}

interface Driven {
  table: ListTableState;
  selection: Selection;
  selectAllThatMatch: () => void;
}

/** Postgres sorts and pages. The table's state is read from the address, and its changes are written there. */
export function useListTable({ url, columns, rows, paging, defaultSort, withTicks, drawerParam }: Options): Driven {
  const { params } = url;
  const order = params.sort ?? defaultSort;
  const sorting = useMemo(() => (order ? [{ id: order.replace(/^-/, ''), desc: order.startsWith('-') }] : []), [order]);

  // A cursor only leads forward, so the way back is remembered. A shared link goes back to the start.
  const [cameFrom, setCameFrom] = useState<Record<string, string | undefined>>({});
  const { nextCursor, size: pageSize } = paging;
  const pageIndex = nextCursor === undefined ? paging.number - 1 : params.cursor ? 1 : 0;
  const pagination = useMemo(() => ({ pageIndex, pageSize }), [pageIndex, pageSize]);
  function turnTo(index: number): void {
    if (nextCursor === undefined) return url.change({ page: index > 0 ? index + 1 : null });
    if (index < pageIndex) return url.change({ cursor: cameFrom[params.cursor] });
    if (nextCursor) setCameFrom({ ...cameFrom, [nextCursor]: params.cursor });
    url.change({ cursor: nextCursor });
  }

  // Ticks belong to one view, so that an action never reaches rows that have left the screen.
  const viewParams = Object.fromEntries(Object.entries(params).filter(([name]) => name !== drawerParam));
  const view = JSON.stringify([viewParams, rows.map((row) => row.id)]);
  const [lastTicked, setTicked] = useState(NOTHING_TICKED);
  const ticked = lastTicked.view === view ? lastTicked : NOTHING_TICKED;

  const table = useTable({
    features,
    columns: useMemo(() => columnDefinitions(columns, withTicks), [columns, withTicks]),
    data: rows,
    getRowId: (row) => String(row.id),
    state: { sorting, pagination, rowSelection: ticked.rows },

    manualSorting: true,
    enableSortingRemoval: false,
    enableMultiSort: false,
    onSortingChange: (update) => {
      const [next] = functionalUpdate(update, sorting);
      url.narrow({ sort: `${next.desc ? '-' : ''}${next.id}` });
    },

    manualPagination: true,
    autoResetPageIndex: false,
    rowCount: paging.total,
    pageCount: nextCursor === undefined ? undefined : pageIndex + (nextCursor ? 2 : 1),
    onPaginationChange: (update) => turnTo(functionalUpdate(update, pagination).pageIndex),

    enableRowSelection: (row) => row.original.selectable,
    onRowSelectionChange: (update) => setTicked({ view, rows: functionalUpdate(update, ticked.rows), all: false }),
  });

  const ids = Object.keys(ticked.rows).filter((id) => ticked.rows[id]);
  return {
    table,
    selection: ticked.all ? { all: true, ids, params: viewParams } : { all: false, ids },
    selectAllThatMatch: () => setTicked({ ...ticked, all: true }),
  };
}
