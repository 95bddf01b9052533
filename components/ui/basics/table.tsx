'use client';
import Link from 'next/link';
import type { MouseEvent, ReactNode } from 'react';
import { cn } from './cn';

export interface Column {
  key: string;
  header: ReactNode;
  align?: 'left' | 'right';
  sortable?: boolean;
  /** Lets long text run over several lines. */
  wrap?: boolean;
  hideBelow?: 'sm' | 'md' | 'lg';
  /** Where a phone stacks the row, its value needs no name and no line of its own. */
  bare?: boolean;
}

export interface Row {
  id: string | number;
  cells: Record<string, ReactNode>;
  /** Makes the first cell a link, which a click anywhere on the row follows. */
  href?: string;
  active?: boolean;
  selectable?: boolean;
}

export interface TableProps {
  label: string;
  columns: readonly Column[];
  rows: readonly Row[];
  footer?: Record<string, ReactNode>;
  empty?: ReactNode;
}

interface Controls {
  sorted?: { key: string; desc: boolean };
  headerOf?: (column: Column) => ReactNode;
  /** A narrow first column, for tick boxes. */
  lead?: { header: ReactNode; cell: (row: Row) => ReactNode };
}

const HIDDEN = { sm: 'max-sm:hidden', md: 'max-md:hidden', lg: 'max-lg:hidden' };
/** With more columns than this, a phone stacks each row, so that no figure is off the screen. */
const PHONE_COLUMNS = 3;

function phoneWidthOf(columns: readonly Column[]): number {
  // A column with no header holds buttons, which take the room of two.
  return columns.reduce((width, { header, hideBelow }) => width + (hideBelow ? 0 : header ? 1 : 2), 0);
}

function cellClass(column: Column): string {
  return cn(
    'px-3 py-1 first:pl-4 last:pr-4',
    column.align === 'right' ? 'text-right tabular-nums' : 'text-left',
    column.wrap ? 'py-2 wrap-anywhere sm:min-w-44' : 'sm:whitespace-nowrap [&_code]:wrap-normal',
    column.hideBelow && HIDDEN[column.hideBelow],
  );
}

/** What stacked-table.css needs to know of a cell. */
function stackingOf({ header, wrap, bare }: Column, index: number): Record<string, string> {
  if (wrap || (index === 0 && !bare)) return { 'data-own-line': '' };
  return header && typeof header === 'string' && !bare ? { 'data-label': header } : {};
}

function followRowLink(event: MouseEvent<HTMLTableRowElement>): void {
  const target = event.target as HTMLElement;
  const onControl = !event.currentTarget.contains(target) || target.closest('a, button, input, label, select, summary');
  if (onControl || getSelection()?.toString()) return;
  event.currentTarget.querySelector<HTMLElement>('[data-row-link]')?.click();
}

export function Table(props: TableProps & Controls): ReactNode {
  const { label, columns, rows, footer, empty, sorted, lead, headerOf = (column) => column.header } = props;
  if (rows.length === 0 && empty)
    return typeof empty === 'string' ? <p className="px-4 py-8 text-center text-muted">{empty}</p> : empty;
  const stacked = phoneWidthOf(columns) + (lead ? 1 : 0) > PHONE_COLUMNS;
  const cellProps = columns.map((column, index) => ({ className: cellClass(column), ...stackingOf(column, index) }));
  return (
    <div tabIndex={0} className="relative overflow-x-auto -outline-offset-2">
      <table aria-label={label} data-stacked={stacked || undefined} className="w-full text-[13px]">
        <thead>
          <tr className="h-9 text-xs text-muted">
            {lead && (
              <th data-lead className="w-8 pl-4">
                {lead.header}
              </th>
            )}
            {columns.map((column) => (
              <th
                key={column.key}
                scope="col"
                aria-sort={sorted?.key === column.key ? (sorted.desc ? 'descending' : 'ascending') : undefined}
                className={cn(cellClass(column), 'font-medium')}
              >
                {headerOf(column) || <span className="sr-only">Actions</span>}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr
              key={row.id}
              onClick={row.href ? followRowLink : undefined}
              className={cn(
                'h-[38px] border-t has-[[data-tick]:checked]:bg-accent-soft',
                row.href && 'cursor-pointer hover:bg-canvas',
                row.active && 'bg-accent-soft',
              )}
            >
              {lead && (
                <td data-lead className="w-8 pl-4">
                  {lead.cell(row)}
                </td>
              )}
              {columns.map((column, index) => (
                <td key={column.key} {...cellProps[index]}>
                  {index === 0 && row.href ? (
                    <Link
                      data-row-link
                      href={row.href}
                      prefetch={false}
                      scroll={!row.href.startsWith('?')}
                      className="font-medium"
                    >
                      {row.cells[column.key]}
                    </Link>
                  ) : (
                    row.cells[column.key]
                  )}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
        {footer && (
          <tfoot>
            <tr className="h-[38px] border-t border-line-strong bg-canvas font-semibold">
              {lead && <td />}
              {columns.map((column, index) => (
                <td key={column.key} {...cellProps[index]}>
                  {footer[column.key]}
                </td>
              ))}
            </tr>
          </tfoot>
        )}
      </table>
    </div>
  );
}
