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

export function Tabs({ label = 'Sections', items }: { label?: string; items: readonly Tab[] }): ReactNode {
  return (
    <nav aria-label={label} className="flex shrink-0 gap-5 overflow-x-auto shadow-[inset_0_-1px_var(--line)]">
      {items.map((tab) => (
        <Link
          key={tab.href}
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
