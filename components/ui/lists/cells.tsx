'use client';
import {
  metaHelper,
  rowPaginationFeature,
  rowSelectionFeature,
  rowSortingFeature,
  tableFeatures,
  type CellContext,
  type ColumnDef,
  type HeaderContext,
} from '@tanstack/react-table';
import { ArrowDown, ArrowUp, ChevronsUpDown } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ShownColumn, ValueType } from '@/lib/core/lists/definition';
import { cn } from '../basics/cn';
import { formatPeriod } from '../basics/format';
import type { Row } from '../basics/table';
import { Amount, Bytes, Code, Count, DayText, Duration, Time, type AmountProps } from '../basics/values';

// Figures come as data and are drawn here: hundreds of cells rendered on the server would slow the page.

export type Cell = ReactNode | Date | { amount: AmountProps };

export interface ListRow extends Omit<Row, 'cells'> {
  cells: Record<string, Cell>;
  selectable: boolean;
}

export const features = tableFeatures({
  rowSortingFeature,
  rowPaginationFeature,
  rowSelectionFeature,
  columnMeta: metaHelper<ShownColumn & { lead?: boolean }>(),
});
export type Features = typeof features;

const DRAW: Record<Exclude<ValueType, 'amount'>, (value: string) => ReactNode> = {
  count: (value) => <Count value={value} />,
  bytes: (value) => <Bytes value={value} />,
  duration: (value) => <Duration seconds={value} />,
  time: (value) => <Time value={value} />,
  day: (value) => <DayText value={value} />,
  month: (value) => value && formatPeriod(value),
  code: (value) => <Code className="block max-w-44 truncate">{value}</Code>,
};

export function drawCell(cell: Cell, type?: ValueType): ReactNode {
  if (cell && typeof cell === 'object' && 'amount' in cell) return <Amount {...cell.amount} />;
  return type && type !== 'amount' ? DRAW[type](cell as string) : (cell as ReactNode);
}

function ValueCell({ getValue, column }: CellContext<Features, ListRow>): ReactNode {
  return drawCell(getValue() as Cell, column.columnDef.meta?.type);
}

function SortButton({ column }: HeaderContext<Features, ListRow>): ReactNode {
  const { header, align } = column.columnDef.meta!;
  const direction = column.getIsSorted();
  const Icon = direction ? { asc: ArrowUp, desc: ArrowDown }[direction] : ChevronsUpDown;
  return (
    <button
      type="button"
      onClick={column.getToggleSortingHandler()}
      className={cn(
        'inline-flex h-6 items-center gap-1 hover:text-ink',
        direction && 'text-ink',
        align === 'right' && 'flex-row-reverse',
      )}
    >
      {header}
      <Icon className={cn('size-3', !direction && 'opacity-50')} />
    </button>
  );
}

function PageTick({ table }: HeaderContext<Features, ListRow>): ReactNode {
  return (
    <input
      type="checkbox"
      aria-label="Select this page"
      className="block size-3.5"
      checked={table.getIsAllRowsSelected()}
      onChange={table.getToggleAllRowsSelectedHandler()}
    />
  );
}

function RowTick({ row }: CellContext<Features, ListRow>): ReactNode {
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
}

const TICKS: ColumnDef<Features, ListRow> = {
  id: '$ticks',
  header: PageTick,
  cell: RowTick,
  meta: { key: '$ticks', header: 'Select', sortable: false, lead: true },
};

export function columnDefinitions(columns: ShownColumn[], withTicks: boolean): ColumnDef<Features, ListRow>[] {
  const definitions = columns.map((column): ColumnDef<Features, ListRow> => ({
    id: column.key,
    accessorFn: (row) => row.cells[column.key],
    header: column.sortable ? SortButton : column.header,
    cell: ValueCell,
    enableSorting: column.sortable,
    sortDescFirst: column.align === 'right',
    meta: column,
  }));
  return withTicks ? [TICKS, ...definitions] : definitions;
}
