'use client';
import { ChevronLeft, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import { periodFilter } from '@/lib/core/lists/filters';
import { addMonths, type Period } from '@/lib/core/time/calendar';
import { Button } from '../basics/button';
import { formatPeriod } from '../basics/format';
import { useUrl } from '../basics/use-url';

export function MonthPicker({ value, param = 'period' }: { value: Period; param?: string }): ReactNode {
  const { params, pending, change } = useUrl();
  const shown = (pending && periodFilter.safeParse(params[param]).data) || value;
  const choose = (period: Period): void => change({ [param]: period, page: null, cursor: null });
  const months = Array.from({ length: 31 }, (_, index) => addMonths(shown, 6 - index));
  const refusal = periodFilter.safeParse(params[param]).error?.issues[0].message;
  const picker = (
    <div className="inline-flex h-8 items-center rounded-md border border-line-strong bg-surface shadow-xs">
      <Button
        variant="ghost"
        size="icon"
        className="h-full"
        aria-label="Previous month"
        onClick={() => choose(addMonths(shown, -1))}
      >
        <ChevronLeft />
      </Button>
      <select
        aria-label="Month"
        value={shown}
        onChange={(event) => choose(event.target.value)}
        className="h-full cursor-pointer appearance-none bg-surface px-1 text-center text-[13px] font-medium"
      >
        {months.map((month) => (
          <option key={month} value={month}>
            {formatPeriod(month)}
          </option>
        ))}
      </select>
      <Button
        variant="ghost"
        size="icon"
        className="h-full"
        aria-label="Next month"
        onClick={() => choose(addMonths(shown, 1))}
      >
        <ChevronRight />
      </Button>
    </div>
  );
  return (
    <div className="inline-flex flex-wrap items-center gap-2">
      {picker}
      {refusal && (
        <p role="alert" className="max-w-64 text-xs text-danger">
          {refusal}.
        </p>
      )}
    </div>
  );
}
