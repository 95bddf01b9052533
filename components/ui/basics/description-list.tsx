import type { ReactNode } from 'react';
import { cn } from './cn';

const GRIDS = { 2: 'sm:grid-cols-2', 3: 'grid-cols-2 lg:grid-cols-3', 4: 'grid-cols-2 lg:grid-cols-4' };

interface DescriptionListProps {
  /** Pairs of label and value. A false entry is left out. */
  items: readonly (readonly ReactNode[] | false | null | undefined)[];
  /** One column puts each label beside its value; more put it above. */
  columns?: 1 | 2 | 3 | 4;
}

export function DescriptionList({ items, columns = 1 }: DescriptionListProps): ReactNode {
  return (
    <dl className={cn('text-[13px]/5', columns === 1 ? 'divide-y' : ['grid gap-x-6 gap-y-3.5', GRIDS[columns]])}>
      {items.map(
        (item, index) =>
          item && (
            <div
              key={index}
              className={cn(
                'min-w-0',
                columns === 1 && 'grid grid-cols-[min(40%,13rem)_minmax(0,1fr)] gap-4 py-2 first:pt-0 last:pb-0',
              )}
            >
              <dt className="text-muted">{item[0]}</dt>
              <dd className="wrap-anywhere">{item[1] ?? <span className="text-muted">–</span>}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
