'use client';
import { FlexRender } from '@tanstack/react-table';
import { SearchX } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import type { Control } from '@/lib/core/lists/conditions';
import type { Paging, ShownColumn } from '@/lib/core/lists/definition';
import type { RefusedFilters } from '@/lib/core/lists/filters';
import { Button } from '../basics/button';
import { cn } from '../basics/cn';
import { EmptyState } from '../basics/empty-state';
import { Table, type Column, type Row } from '../basics/table';
import { BulkBar } from './bulk-bar';
import { drawCell, type Cell, type ListRow } from './cells';
import { TablePager } from './table-pager';
import { TableToolbar } from './table-toolbar';
import { useListTable, useListUrl, type ListTableState } from './use-list-table';

const NO_ROWS: ListRow[] = [];

/** What a page says of its list, and `ListTable` hands on as it is. */
export interface TableOptions {
  label: string;
  exportHref?: string;
  bulkActions?: ReactNode;
  /** The parameter that opens a row's drawer, which leaves the ticks alone. */
  drawerParam?: string;
  footer?: Record<string, Cell>;
  empty?: ReactNode;
  /** Keeps the search and the filters while there is nothing to list. */
  alwaysSearchable?: boolean;
  /** For a list that fills a card: no frame, and no search or pager while one page holds it all. */
  flush?: boolean;
}

interface DataTableProps extends TableOptions {
  columns: ShownColumn[];
  rows: ListRow[];
  paging: Paging;
  controls: Control[];
  /** While a filter is refused, the table says why and offers no row, export or bulk action. */
  refused: RefusedFilters;
  defaultSort?: string;
  prefix: string;
}

function headingsOf(table: ListTableState): Column[] {
  return table.getHeaderGroups()[0].headers.map((header) => ({
    ...header.column.columnDef.meta!,
    heading: header.column.columnDef.header && <FlexRender header={header} />,
    sorted: header.column.getIsSorted(),
  }));
}

function rowsOf(table: ListTableState): Row[] {
  return table.getRowModel().rows.map((row) => ({
    ...row.original,
    cells: Object.fromEntries(
      row.getAllCells().map((cell) => [cell.column.id, <FlexRender key={cell.id} cell={cell} />]),
    ),
  }));
}

/** The browser's half of `ListTable`. */
export function DataTable(props: DataTableProps): ReactNode {
  const { label, controls, paging, bulkActions, footer } = props;
  const url = useListUrl(props.prefix);
  const { params, pending, narrow } = url;
  const [unreadableDates, setUnreadableDates] = useState<string[]>([]);
  const [timesCleared, setTimesCleared] = useState(0);
  const refused: RefusedFilters = {
    ...Object.fromEntries(unreadableDates.map((name) => [name, 'Give a whole date that exists'])),
    ...props.refused,
  };
  const isRefused = Object.keys(refused).length > 0;
  const rows = isRefused ? NO_ROWS : props.rows;
  const exportHref = isRefused ? undefined : props.exportHref;
  const { table, ...ticks } = useListTable({ ...props, url, rows, withTicks: Boolean(bulkActions) });

  const narrowing = ['q', 'page', 'cursor', ...controls.map(({ name }) => name)].filter((name) => params[name]);
  const isPlain = props.flush && narrowing.length === 0 && !pending && !table.getCanNextPage();
  const unused = rows.length === 0 && narrowing.length === 0 && !pending && !props.alwaysSearchable;
  const remove = (names: string[]): void => narrow(Object.fromEntries(names.map((name) => [name, null])));
  function removeRefused(): void {
    setUnreadableDates([]);
    setTimesCleared(timesCleared + 1);
    remove(Object.keys(refused));
  }
  const empty = isRefused ? (
    <EmptyState
      icon={SearchX}
      title="A filter was not understood"
      action={<Button onClick={removeRefused}>Remove it</Button>}
    >
      Nothing is listed or exported until it is corrected.
    </EmptyState>
  ) : narrowing.length > 0 ? (
    <EmptyState
      icon={SearchX}
      title="Nothing matches"
      action={<Button onClick={() => remove(narrowing)}>Clear filters</Button>}
    >
      Try other words, or fewer filters.
    </EmptyState>
  ) : (
    (props.empty ?? <EmptyState title="Nothing here yet" />)
  );

  return (
    <div className={cn('min-w-0', !props.flush && 'rounded-lg border bg-surface')}>
      {(isRefused || (!unused && !isPlain && (controls.length > 0 || exportHref))) && (
        <TableToolbar
          key={timesCleared}
          {...{ params, controls, refused, exportHref }}
          onChange={narrow}
          onUnreadable={(name, isUnreadable) =>
            setUnreadableDates((names) => names.filter((other) => other !== name).concat(isUnreadable ? name : []))
          }
        />
      )}
      <div aria-busy={pending} className={cn('transition-opacity', pending && 'opacity-60')}>
        <Table
          {...{ label, empty }}
          columns={headingsOf(table)}
          rows={rowsOf(table)}
          footer={footer && Object.fromEntries(Object.entries(footer).map(([key, cell]) => [key, drawCell(cell)]))}
        />
      </div>
      {rows.length > 0 && !isPlain && <TablePager {...{ table, paging, pending }} />}
      <BulkBar {...{ table, paging }} {...ticks}>
        {bulkActions}
      </BulkBar>
    </div>
  );
}
