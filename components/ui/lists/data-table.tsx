'use client';
import {
  functionalUpdate,
  rowSelectionFeature,
  rowSortingFeature,
  tableFeatures,
  useTable,
  type RowSelectionState,
} from '@tanstack/react-table';
import { ArrowDown, ArrowUp, ChevronsUpDown, SearchX } from 'lucide-react';
import { useMemo, useState, type ReactNode } from 'react';
import { z } from 'zod';
import { siftFilters, textFilter, type RefusedFilters } from '@/lib/core/lists/filters';
import { Button } from '../basics/button';
import { cn } from '../basics/cn';
import { EmptyState } from '../basics/empty-state';
import { formatCount } from '../basics/format';
import { SelectionContext, type Selection } from '../forms/selection';
import { Table, type Column, type Row, type TableProps } from '../basics/table';
import { TablePager } from './table-pager';
import { PAGE_SIZE } from './table-query';
import { TableToolbar, type Filter } from './table-toolbar';
import type { ParamChanges } from '../basics/url';
import { useUrl } from '../basics/use-url';

const features = tableFeatures({ rowSortingFeature, rowSelectionFeature });
const searchSchema = z.object({ q: textFilter });
const NO_ROWS: Row[] = [];
const NOTHING_TICKED = { view: '', rows: {} as RowSelectionState, all: false };

export interface DataTableProps extends TableProps {
  /** How many rows match, on all pages. */
  total?: number;
  /** Given, pages go by key; null on the last one. */
  nextCursor?: string | null;
  pageSize?: number;
  defaultSort?: string;
  /** The search box's placeholder. */
  search?: string;
  filters?: readonly Filter[];
  /** While a filter is refused, the table says why and offers no row, export or bulk action. */
  refused?: RefusedFilters;
  exportHref?: string;
  toolbar?: ReactNode;
  bulkActions?: ReactNode;
  /** The search parameter that opens a row's drawer, which leaves the ticks alone. */
  drawerParam?: string;
}

/** The server sorts, filters and pages; this keeps those choices in the URL. */
export function DataTable(props: DataTableProps): ReactNode {
  const { label, columns, total, search, filters = [], toolbar, bulkActions } = props;
  const { params, pending, change } = useUrl();
  const [unreadableDates, setUnreadableDates] = useState<string[]>([]);
  const [timesCleared, setTimesCleared] = useState(0);
  const refused: RefusedFilters = {
    ...(search && siftFilters(searchSchema, params).refused),
    ...Object.fromEntries(unreadableDates.map((key) => [key, 'Give a whole date that exists'])),
    ...props.refused,
  };
  const refusedKeys = Object.keys(refused);
  const isRefused = refusedKeys.length > 0;
  const rows = isRefused ? NO_ROWS : props.rows;
  const exportHref = isRefused ? undefined : props.exportHref;
  const narrow = (changes: ParamChanges): void => change({ page: null, cursor: null, ...changes }, 'replace');

  // Ticks belong to one view, so that an action never reaches rows that have left the screen.
  const viewParams = Object.fromEntries(Object.entries(params).filter(([key]) => key !== props.drawerParam));
  const view = JSON.stringify([viewParams, rows.map((row) => row.id)]);
  const [lastTicked, setTicked] = useState(NOTHING_TICKED);
  const ticked = lastTicked.view === view ? lastTicked : NOTHING_TICKED;

  const order = params.sort ?? props.defaultSort;
  const sorting = useMemo(() => (order ? [{ id: order.replace(/^-/, ''), desc: order.startsWith('-') }] : []), [order]);
  const definitions = useMemo(
    () =>
      columns.map(({ key, sortable, align }) => ({
        id: key,
        accessorFn: (row: Row) => row.id,
        enableSorting: Boolean(sortable),
        sortDescFirst: align === 'right',
      })),
    [columns],
  );
  const table = useTable({
    features,
    columns: definitions,
    data: rows as Row[],
    getRowId: (row) => String(row.id),
    manualSorting: true,
    enableSortingRemoval: false,
    enableMultiSort: false,
    enableRowSelection: (row) => row.original.selectable !== false,
    state: { sorting, rowSelection: ticked.rows },
    onSortingChange: (update) => {
      const [next] = functionalUpdate(update, sorting);
      narrow({ sort: `${next.desc ? '-' : ''}${next.id}` });
    },
    onRowSelectionChange: (update) => setTicked({ view, rows: functionalUpdate(update, ticked.rows), all: false }),
  });

  function headerOf(column: Column): ReactNode {
    if (!column.sortable) return column.header;
    const direction = sorting[0]?.id === column.key && (sorting[0].desc ? 'desc' : 'asc');
    const Icon = direction ? { asc: ArrowUp, desc: ArrowDown }[direction] : ChevronsUpDown;
    return (
      <button
        type="button"
        onClick={() => table.getColumn(column.key)?.toggleSorting()}
        className={cn(
          'inline-flex h-6 items-center gap-1 hover:text-ink',
          direction && 'text-ink',
          column.align === 'right' && 'flex-row-reverse',
        )}
      >
        {column.header}
        <Icon className={cn('size-3', !direction && 'opacity-50')} />
      </button>
    );
  }

  const lead = {
    header: (
      <input
        type="checkbox"
        aria-label="Select this page"
        className="block size-3.5"
        checked={table.getIsAllRowsSelected()}
        onChange={table.getToggleAllRowsSelectedHandler()}
      />
    ),
    cell: ({ id }: Row): ReactNode => {
      const row = table.getRow(String(id));
      return (
        row.getCanSelect() && (
          <input
            data-tick
            type="checkbox"
            aria-label={`Select row ${row.index + 1}`}
            className="block size-3.5"
            checked={row.getIsSelected()}
            onChange={row.getToggleSelectedHandler()}
          />
        )
      );
    },
  };

  const ids = Object.keys(ticked.rows).filter((id) => ticked.rows[id]);
  const selection: Selection = ticked.all ? { all: true, ids, params: viewParams } : { all: false, ids };
  const clear = (): void => setTicked(NOTHING_TICKED);
  const moreMatch = total === undefined ? Boolean(props.nextCursor) : total > rows.length;
  const everything = total === undefined ? 'all that match' : `all ${formatCount(total)} that match`;

  const narrowing = ['q', 'page', 'cursor', ...filters.map((filter) => filter.key)].filter((key) => params[key]);
  const unused = rows.length === 0 && narrowing.length === 0 && !pending;
  const noMatches = (
    <EmptyState
      icon={SearchX}
      title="Nothing matches"
      action={
        <Button onClick={() => narrow(Object.fromEntries(narrowing.map((key) => [key, null])))}>Clear filters</Button>
      }
    >
      Try other words, or fewer filters.
    </EmptyState>
  );
  function clearRefused(): void {
    setUnreadableDates([]);
    setTimesCleared(timesCleared + 1);
    narrow(Object.fromEntries(refusedKeys.map((key) => [key, null])));
  }
  const notUnderstood = (
    <EmptyState
      icon={SearchX}
      title="A filter was not understood"
      action={<Button onClick={clearRefused}>Remove it</Button>}
    >
      Nothing is listed or exported until it is corrected.
    </EmptyState>
  );
  const empty = narrowing.length > 0 ? noMatches : (props.empty ?? <EmptyState title="Nothing here yet" />);

  return (
    <div className="min-w-0 rounded-lg border bg-surface">
      {(toolbar || isRefused || (!unused && (search || filters.length > 0 || exportHref))) && (
        <TableToolbar
          key={timesCleared}
          {...{ params, search, filters, refused, exportHref }}
          onChange={narrow}
          onUnreadable={(key, isUnreadable) =>
            setUnreadableDates((keys) => keys.filter((other) => other !== key).concat(isUnreadable ? key : []))
          }
        >
          {toolbar}
        </TableToolbar>
      )}
      <div aria-busy={pending} className={cn('transition-opacity', pending && 'opacity-60')}>
        <Table
          label={label}
          columns={columns}
          headerOf={headerOf}
          rows={rows}
          footer={isRefused ? undefined : props.footer}
          empty={isRefused ? notUnderstood : empty}
          sorted={sorting[0] && { key: sorting[0].id, desc: sorting[0].desc }}
          lead={bulkActions ? lead : undefined}
        />
      </div>
      {rows.length > 0 && (
        <TablePager
          {...{ params, pending, total }}
          onChange={change}
          shown={rows.length}
          pageSize={props.pageSize ?? PAGE_SIZE}
          nextCursor={props.nextCursor}
        />
      )}
      {ids.length > 0 && (
        <div
          role="group"
          aria-label="Bulk actions"
          className="sticky bottom-4 z-20 m-3 flex flex-wrap items-center gap-2 rounded-lg border border-line-strong bg-surface px-3 py-2 text-[13px] shadow-lg"
        >
          <span className="font-medium">
            {ticked.all ? `Selected ${everything}` : `${formatCount(ids.length)} selected`}
          </span>
          {moreMatch && !ticked.all && table.getIsAllRowsSelected() && (
            <Button
              variant="ghost"
              size="sm"
              className="text-accent"
              onClick={() => setTicked({ ...ticked, all: true })}
            >
              Select {everything}
            </Button>
          )}
          <Button variant="ghost" size="sm" className="mr-auto" onClick={clear}>
            Clear selection
          </Button>
          <SelectionContext value={{ selection, count: ticked.all ? (total ?? ids.length) : ids.length, clear }}>
            {bulkActions}
          </SelectionContext>
        </div>
      )}
    </div>
  );
}
