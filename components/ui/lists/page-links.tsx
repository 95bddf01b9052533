import type { ReactNode } from 'react';
import type { ListPage } from '@/lib/core/lists/definition';
import { ButtonLink } from '../basics/button';
import { hrefWith, type Params } from '../basics/url';

/** Under a list that reads as a feed, the latest first, and not as a table. */
export function PageLinks({ page: { number, size, total = 0, address } }: { page: ListPage<unknown> }): ReactNode {
  const hasOlder = number * size < total;
  if (number === 1 && !hasOlder) return null;
  const link = (label: string, page: number): ReactNode => (
    <ButtonLink size="sm" href={hrefWith(address as Params, { page })}>
      {label}
    </ButtonLink>
  );
  return (
    <nav aria-label="Pages" className="flex justify-end gap-2 border-t border-line px-4 py-2">
      {number > 1 && link('Newer', number - 1)}
      {hasOlder && link('Older', number + 1)}
    </nav>
  );
}
