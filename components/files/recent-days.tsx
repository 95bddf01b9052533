'use client';
import { useEffect, useRef, type ReactNode } from 'react';

/** A month is wider than a phone, so the calendar starts at the days up to today. */
export function RecentDays({ children }: { children: ReactNode }): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const today = frame.current?.querySelector<HTMLElement>('[aria-current=date]');
    if (today) frame.current!.scrollLeft = today.offsetLeft + today.offsetWidth * 1.5 - frame.current!.clientWidth;
  }, []);
  return (
    <div ref={frame} tabIndex={0} className="relative overflow-x-auto pr-3 pb-3 -outline-offset-2">
      {children}
    </div>
  );
}
