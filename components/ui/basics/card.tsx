import type { ReactNode } from 'react';
import { cn } from './cn';

interface CardProps {
  title?: ReactNode;
  description?: ReactNode;
  actions?: ReactNode;
  /** No padding, for a table or a list that runs to the edges. */
  flush?: boolean;
  id?: string;
  className?: string;
  children?: ReactNode;
}

export function Card({ title, description, actions, flush, id, className, children }: CardProps): ReactNode {
  const headed = Boolean(title || actions);
  return (
    <section id={id} className={cn('min-w-0 rounded-lg border bg-surface', flush && 'overflow-hidden', className)}>
      {headed && (
        <div
          className={cn('flex flex-wrap items-center justify-between gap-x-4 gap-y-2 px-4 py-3', flush && 'border-b')}
        >
          <div className="min-w-0 flex-1 basis-48">
            {title && <h2 className="font-semibold">{title}</h2>}
            {description && <div className="mt-0.5 text-[13px] text-muted">{description}</div>}
          </div>
          {actions && <div className="flex flex-wrap items-center gap-2">{actions}</div>}
        </div>
      )}
      {children && <div className={cn(!flush && 'p-4', !flush && headed && 'pt-1')}>{children}</div>}
    </section>
  );
}
