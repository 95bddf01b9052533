import type { ReactNode } from 'react';
import type { RefusedFilters } from '@/lib/core/lists/filters';
import { Notice } from '../basics/notice';

/** For choices that belong to a whole page. A ListTable shows its own refusals. */
export function FilterNotice({ refused }: { refused: RefusedFilters }): ReactNode {
  return Object.entries(refused).map(([name, message]) => (
    <Notice key={name} tone="danger" role="alert" title={`The address’s “${name}” was not applied`}>
      {message}.
    </Notice>
  ));
}
