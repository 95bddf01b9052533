'use client';

import { ArrowRight, Check, Clock, Ellipsis, TriangleAlert, X, type LucideIcon } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { cn, formatDay, hrefWith } from '@/components/ui';
import type { DayState } from '@/lib/clearing/review/read-calendar';
import type { Day } from '@/lib/core/time/calendar';

const LOOKS: Record<Exclude<DayState, 'none'>, { label: string; icon: LucideIcon; colours: string }> = {
  acknowledged: { label: 'Acknowledged or resolved', icon: Check, colours: 'bg-success-soft text-success' },
  sent: { label: 'Sent, not answered yet', icon: Ellipsis, colours: 'bg-info-soft text-info' },
  rejected: { label: 'Rejected, whole or in part', icon: X, colours: 'bg-danger-soft text-danger' },
  missing: { label: 'Missing', icon: TriangleAlert, colours: 'border border-dashed border-danger text-danger' },
  due: { label: 'Due by 12:00 GMT today', icon: Clock, colours: 'border border-dashed border-line-strong text-muted' },
  covered: { label: 'In a later file', icon: ArrowRight, colours: 'bg-canvas text-muted/60' },
};

/** It also holds the icons that the cells refer to: a thousand copies of them would be most of the page. */
export function CalendarLegend(): ReactNode {
  return (
    <ul aria-label="Legend" className="flex flex-wrap items-center gap-x-4 gap-y-1.5 text-xs text-muted">
      {Object.entries(LOOKS).map(([state, { label, icon: Icon, colours }]) => (
        <li key={label} className="flex items-center gap-1.5">
          <span className={cn('grid size-5 place-items-center rounded', colours)}>
            <Icon id={state} size={14} />
          </span>
          {label}
        </li>
      ))}
      <li className="flex items-center gap-1.5">
        <span className="late relative size-5 rounded bg-subtle" />
        Late
      </li>
    </ul>
  );
}

/** In the order of the month's days. */
export type GridDay = [state: DayState, fileId: number, files: number, late: boolean];

export interface GridRow {
  partner: string;
  name: string;
  days: GridDay[];
}

interface GridProps {
  title: string;
  flow: 'sent' | 'received';
  days: Day[];
  today: Day;
  rows: GridRow[];
}

/** A month is wider than a phone, so it starts at the days up to today. */
function showToday(frame: HTMLDivElement | null): void {
  const today = frame?.querySelector<HTMLElement>('[aria-current=date]');
  if (frame && today) frame.scrollLeft = today.offsetLeft + today.offsetWidth * 1.5 - frame.clientWidth;
}

export function CalendarGrid({ title, flow, days, today, rows }: GridProps): ReactNode {
  const dates = days.map((day) => formatDay(day));

  function cell({ partner, name }: GridRow, [state, fileId, files, late]: GridDay, place: number): ReactNode {
    if (state === 'none') return null;
    const { label, colours } = LOOKS[state];
    const text = `${name}, ${dates[place]}: ${label}${late ? ', late' : ''}${files > 1 ? ` (${files} files)` : ''}`;
    return (
      <Link
        href={fileId ? `/files/${fileId}` : `/files${hrefWith({}, { partner, flow })}`}
        prefetch={false}
        title={text}
        className={late ? `late ${colours}` : colours}
      >
        <svg aria-hidden>
          <use href={`#${state}`} />
        </svg>
      </Link>
    );
  }

  return (
    <div ref={showToday} tabIndex={0} className="relative overflow-x-auto pr-3 pb-3 -outline-offset-2">
      <table aria-label={title} className="calendar w-full min-w-[60rem] table-fixed text-[13px]">
        <thead>
          <tr className="h-9 text-xs text-muted">
            <th scope="col" className="sticky left-0 z-10 w-28 bg-surface pl-4 text-left font-medium sm:w-40">
              Partner
            </th>
            {days.map((day) => (
              <th
                key={day}
                scope="col"
                aria-current={day === today ? 'date' : undefined}
                className={cn('tabular-nums', day === today ? 'font-bold text-accent' : 'font-medium')}
              >
                {Number(day.slice(8))}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row) => (
            <tr key={row.partner}>
              <th scope="row" className="sticky left-0 z-10 truncate bg-surface pr-2 pl-4 text-left font-medium">
                {row.name}
              </th>
              {row.days.map((day, place) => (
                <td key={place}>{cell(row, day, place)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
