import type { ReactNode } from 'react';
import type { ListPage } from '@/lib/core/lists/definition';
import { ButtonLink } from '../basics/button';
import { hrefWith, type Params } from '../basics/url';

/** Under a list that is no table. By default it reads as a feed, the latest first. */
export function PageLinks({
  page,
  labels = ['Newer', 'Older'],
}: {
  page: ListPage<unknown>;
  labels?: [back: string, on: string];
}): ReactNode {
  const { number, size, total = 0, nextCursor } = page;
  const address = page.address as Params;
  const isKeyed = nextCursor !== undefined;
  const back = isKeyed ? address.cursor && { cursor: null } : number > 1 && { page: number - 1 };
  const on = isKeyed ? nextCursor && { cursor: nextCursor } : number * size < total && { page: number + 1 };
  if (!back && !on) return null;
  return (
    <nav aria-label="Pages" className="flex justify-end gap-2 border-t border-line px-4 py-2">
      {back && (
        <ButtonLink size="sm" href={hrefWith(address, back)}>
          {isKeyed ? 'Latest' : labels[0]}
        </ButtonLink>
      )}
      {on && (
        <ButtonLink size="sm" href={hrefWith(address, on)}>
          {labels[1]}
        </ButtonLink>
      )}
    </nav>
  );
}
