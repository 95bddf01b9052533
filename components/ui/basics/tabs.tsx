'use client';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { cn } from './cn';
import { formatCount } from './format';

export interface Tab {
  label: string;
  href: string;
  active?: boolean;
  count?: number;
}

/** On a phone the row scrolls, and the open tab may start out of sight. */
export function revealTab(tab: HTMLAnchorElement | null): void {
  const row = tab?.parentElement;
  if (!tab || !row) return;
  const overhang = tab.getBoundingClientRect().right - row.getBoundingClientRect().right;
  if (overhang > 0) row.scrollLeft += overhang + tab.offsetWidth / 2;
}

export function Tabs({ label = 'Sections', items }: { label?: string; items: readonly Tab[] }): ReactNode {
  return (
    <nav aria-label={label} className="flex shrink-0 gap-5 overflow-x-auto shadow-[inset_0_-1px_var(--line)]">
      {items.map((tab) => (
        <Link
          key={tab.href}
          ref={tab.active ? revealTab : undefined}
          href={tab.href}
          prefetch={false}
          scroll={false}
          aria-current={tab.active ? 'page' : undefined}
          className={cn(
            'flex h-9 items-center gap-1.5 border-b-2 text-[13px] font-medium whitespace-nowrap -outline-offset-2',
            tab.active ? 'border-ink' : 'border-transparent text-muted hover:text-ink',
          )}
        >
          {tab.label}
          {tab.count !== undefined && (
            <span className="rounded bg-subtle px-1.5 text-xs text-muted tabular-nums">{formatCount(tab.count)}</span>
          )}
        </Link>
      ))}
    </nav>
  );
}
