'use client';
import Link from 'next/link';
import type { MouseEvent, ReactNode } from 'react';
import type { ColumnLayout } from '@/lib/core/lists/definition';
import { cn } from './cn';

export interface Column extends ColumnLayout {
  key: string;
  header: ReactNode;
  /** Drawn in place of the header, such as a button that sorts. */
  heading?: ReactNode;
  sorted?: 'asc' | 'desc' | false;
  /** A narrow first column, for tick boxes. */
  lead?: boolean;
}

export interface Row {
  id: string | number;
  cells: Record<string, ReactNode>;
  /** Makes the first cell a link, which a click anywhere on the row follows. */
  href?: string;
  active?: boolean;
}

export interface TableProps {
  label: string;
  columns: readonly Column[];
  rows: readonly Row[];
  footer?: Record<string, ReactNode>;
  empty?: ReactNode;
}

const HIDDEN = { sm: 'max-sm:hidden', md: 'max-md:hidden', lg: 'max-lg:hidden' };
/** With more columns than this, a phone stacks each row, so that no figure is off the screen. */
const PHONE_COLUMNS = 3;

function phoneWidthOf(columns: readonly Column[]): number {
  // A column with no header holds buttons, which take the room of two.
  return columns.reduce((width, { header, hideBelow }) => width + (hideBelow ? 0 : header ? 1 : 2), 0);
}

function cellClass(column: Column): string {
  if (column.lead) return 'w-8 pl-4';
  return cn(
    'px-3 py-1 first:pl-4 last:pr-4',
    column.align === 'right' ? 'text-right tabular-nums' : 'text-left',
    column.wrap ? 'py-2 wrap-anywhere sm:min-w-44' : 'sm:whitespace-nowrap [&_code]:wrap-normal',
    column.hideBelow && HIDDEN[column.hideBelow],
  );
}

/** What stacked-table.css needs to know of a cell. */
function stackingOf({ header, wrap, bare, lead }: Column, isFirst: boolean): Record<string, string> {
  if (lead) return { 'data-lead': '' };
  if (wrap || (isFirst && !bare)) return { 'data-own-line': '' };
  return header && typeof header === 'string' && !bare ? { 'data-label': header } : {};
}

function followRowLink(event: MouseEvent<HTMLTableRowElement>): void {
  const target = event.target as HTMLElement;
  const onControl = !event.currentTarget.contains(target) || target.closest('a, button, input, label, select, summary');
  if (onControl || getSelection()?.toString()) return;
  event.currentTarget.querySelector<HTMLElement>('[data-row-link]')?.click();
}

/** For a few rows. Rows that grow with use or with the number of partners are a list, for `ListTable`. */
export function Table({ label, columns, rows, footer, empty }: TableProps): ReactNode {
  if (rows.length === 0 && empty)
    return typeof empty === 'string' ? <p className="px-4 py-8 text-center text-muted">{empty}</p> : empty;
  const stacked = phoneWidthOf(columns) > PHONE_COLUMNS;
  const first = columns.findIndex((column) => !column.lead);
  const cellProps = columns.map((column, index) => ({
    className: cellClass(column),
    ...stackingOf(column, index === first),
  }));
  return (
    <div tabIndex={0} className="relative overflow-x-auto -outline-offset-2">
      <table aria-label={label} data-stacked={stacked || undefined} className="w-full text-[13px]">
        <thead>
          <tr className="h-9 text-xs text-muted">
            {columns.map((column) => (
              <th
                key={column.key}
                scope="col"
                data-lead={column.lead ? '' : undefined}
                aria-sort={column.sorted ? (column.sorted === 'desc' ? 'descending' : 'ascending') : undefined}
                className={cn(cellClass(column), 'font-medium')}
              >
                {column.heading || column.header || <span className="sr-only">Actions</span>}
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
              {columns.map((column, index) => (
                <td key={column.key} {...cellProps[index]}>
                  {index === first && row.href ? (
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
