import type { ReactNode } from 'react';
import { cn } from './cn';

/** `value` runs from 0 to 1; null means that the work's size is not known. */
export function Progress({ value, label }: { value: number | null; label: string }): ReactNode {
  const percent = value === null ? undefined : Math.round(Math.min(1, Math.max(0, value)) * 100);
  return (
    <div
      role="progressbar"
      aria-label={label}
      aria-valuenow={percent}
      className="h-1.5 w-full overflow-hidden rounded-full bg-line"
    >
      <div
        className={cn(
          'h-full rounded-full bg-accent transition-[width]',
          value === null && 'motion-safe:animate-pulse opacity-50',
        )}
        style={{ width: `${percent ?? 100}%` }}
      />
    </div>
  );
}
