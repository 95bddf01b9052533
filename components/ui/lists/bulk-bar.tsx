'use client';
import type { ReactNode } from 'react';
import type { Paging, Selection } from '@/lib/core/lists/definition';
import { Button } from '../basics/button';
import { formatCount } from '../basics/format';
import { SelectionContext } from '../forms/selection';
import type { ListTableState } from './use-list-table';

interface BulkBarProps {
  table: ListTableState;
  paging: Paging;
  selection: Selection;
  selectAllThatMatch: () => void;
  children: ReactNode;
}

export function BulkBar({ table, paging, selection, selectAllThatMatch, children }: BulkBarProps): ReactNode {
  const { total, length, nextCursor } = paging;
  const { all, ids } = selection;
  if (ids.length === 0) return null;
  const clear = (): void => table.resetRowSelection(true);
  const moreMatch = total === undefined ? Boolean(nextCursor) : total > length;
  const everything = total === undefined ? 'all that match' : `all ${formatCount(total)} that match`;
  return (
    <div
      role="group"
      aria-label="Bulk actions"
      className="sticky bottom-4 z-20 m-3 flex flex-wrap items-center gap-2 rounded-lg border border-line-strong bg-surface px-3 py-2 text-[13px] shadow-lg"
    >
      <span className="font-medium">{all ? `Selected ${everything}` : `${formatCount(ids.length)} selected`}</span>
      {moreMatch && !all && table.getIsAllRowsSelected() && (
        <Button variant="ghost" size="sm" className="text-accent" onClick={selectAllThatMatch}>
          Select {everything}
        </Button>
      )}
      <Button variant="ghost" size="sm" className="mr-auto" onClick={clear}>
        Clear selection
      </Button>
      <SelectionContext value={{ selection, count: all ? (total ?? ids.length) : ids.length, clear }}>
        {children}
      </SelectionContext>
    </div>
  );
}
