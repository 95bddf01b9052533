import Link from 'next/link';
import type { ReactNode } from 'react';
import { TONES, type Tone } from './badge';
import { cn } from './cn';

export function StatGrid({ children, className }: { children: ReactNode; className?: string }): ReactNode {
  return (
    <div className={cn('grid grid-cols-2 gap-3 md:grid-cols-[repeat(auto-fit,minmax(9.5rem,1fr))]', className)}>
      {children}
    </div>
  );
}

interface StatProps {
  label: ReactNode;
  value: ReactNode;
  hint?: ReactNode;
  tone?: Tone;
  /** Makes the card a link, usually one that filters the table under it. */
  href?: string;
  active?: boolean;
}

export function Stat({ label, value, hint, tone = 'neutral', href, active }: StatProps): ReactNode {
  const frame = 'block min-w-0 rounded-lg border bg-surface px-4 py-3';
  const body = (
    <>
      <div className="flex items-center gap-1.5 text-[13px] text-muted">
        {tone !== 'neutral' && <span className={cn('size-1.5 shrink-0 rounded-full bg-current', TONES[tone].text)} />}
        {label}
      </div>
      <div className="mt-1 text-base font-semibold tracking-tight tabular-nums **:whitespace-normal sm:text-xl">
        {value}
      </div>
      {hint && <div className="mt-0.5 text-xs text-muted">{hint}</div>}
    </>
  );
  if (!href) return <div className={frame}>{body}</div>;
  return (
    <Link
      href={href}
      prefetch={false}
      scroll={!href.startsWith('?')}
      aria-current={active ? 'true' : undefined}
      className={cn(
        frame,
        'transition-colors',
        active ? 'border-accent ring-1 ring-accent' : 'hover:border-line-strong',
      )}
    >
      {body}
    </Link>
  );
}
