'use client';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { Button } from '../basics/button';
import { formatCount, plural } from '../basics/format';
import { pageNumber } from './table-query';
import type { ParamChanges } from '../basics/url';

interface PagerProps {
  params: Record<string, string>;
  onChange: (changes: ParamChanges) => void;
  shown: number;
  pageSize: number;
  pending: boolean;
  total?: number;
  nextCursor?: string | null;
}

export function TablePager({ params, onChange, shown, pageSize, pending, total, nextCursor }: PagerProps): ReactNode {
  // Paging by key only leads forward, so the way back is remembered. A shared link goes back to the start.
  const [cameFrom, setCameFrom] = useState<Record<string, string | undefined>>({});
  const byKey = nextCursor !== undefined;
  const page = pageNumber(params);
  const before = (page - 1) * pageSize;
  const hasPrevious = byKey ? Boolean(params.cursor) : page > 1;
  const hasNext = byKey ? nextCursor !== null : total !== undefined && before + pageSize < total;

  function previous(): void {
    onChange(byKey ? { cursor: cameFrom[params.cursor] } : { page: page > 2 ? page - 1 : null });
  }
  function next(): void {
    if (nextCursor) setCameFrom({ ...cameFrom, [nextCursor]: params.cursor });
    onChange(byKey ? { cursor: nextCursor } : { page: page + 1 });
  }

  const paged = hasPrevious || hasNext;
  const range = byKey ? formatCount(shown) : `${formatCount(before + 1)}–${formatCount(before + shown)}`;
  return (
    <div className="flex min-h-10 items-center justify-between gap-2 border-t px-4 text-xs text-muted tabular-nums">
      <span>{paged && total !== undefined ? `${range} of ${formatCount(total)}` : plural(shown, 'row')}</span>
      {paged && (
        <div className="-mr-2 flex">
          <Button
            variant="ghost"
            size="sm"
            aria-label="Previous page"
            disabled={!hasPrevious || pending}
            onClick={previous}
          >
            <ChevronLeft />
            Previous
          </Button>
          <Button variant="ghost" size="sm" aria-label="Next page" disabled={!hasNext || pending} onClick={next}>
            Next
            <ChevronRight />
          </Button>
        </div>
      )}
    </div>
  );
}
