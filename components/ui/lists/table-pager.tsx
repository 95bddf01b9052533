'use client';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Paging } from '@/lib/core/lists/definition';
import { Button } from '../basics/button';
import { formatCount, plural } from '../basics/format';
import type { ListTableState } from './use-list-table';

interface PagerProps {
  table: ListTableState;
  paging: Paging;
  pending: boolean;
}

export function TablePager({
  table,
  paging: { number, size, length, total, nextCursor },
  pending,
}: PagerProps): ReactNode {
  const paged = table.getCanPreviousPage() || table.getCanNextPage();
  const before = (number - 1) * size;
  const range =
    nextCursor === undefined ? `${formatCount(before + 1)}–${formatCount(before + length)}` : formatCount(length);
  return (
    <div className="flex min-h-10 items-center justify-between gap-2 border-t px-4 text-xs text-muted tabular-nums">
      <span>
        {paged && total !== undefined
          ? `${range} of ${formatCount(total)}`
          : plural(table.getRowModel().rows.length, 'row')}
      </span>
      {paged && (
        <div className="-mr-2 flex">
          <Button
            variant="ghost"
            size="sm"
            aria-label="Previous page"
            disabled={!table.getCanPreviousPage() || pending}
            onClick={() => table.previousPage()}
          >
            <ChevronLeft />
            Previous
          </Button>
          <Button
            variant="ghost"
            size="sm"
            aria-label="Next page"
            disabled={!table.getCanNextPage() || pending}
            onClick={() => table.nextPage()}
          >
            Next
            <ChevronRight />
          </Button>
        </div>
      )}
    </div>
  );
}
