import { Inbox } from 'lucide-react';
import type { ReactNode } from 'react';
import { z } from 'zod';
import {
  AutoRefresh,
  ButtonLink,
  Card,
  EmptyState,
  FilterNotice,
  hrefWith,
  param,
  Tabs,
  type Params,
} from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { countImports, listImports, type ImportFilter } from '@/lib/workflows/importing/list-imports';
import { choiceFilter, siftFilters } from '@/lib/core/lists/filters';
import { DropZone } from './drop-zone';
import { ImportItem } from './import-item';

const PAGE_SIZE = 25;
const FILTERS: Record<ImportFilter, string> = {
  working: 'In progress',
  asking: 'Needs an answer',
  faulty: 'Refused or rejected',
};

/** The drop zone, and what became of the files brought so far. For staff and for partners. */
export async function Uploads({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const { role } = ctx.actor;
  const filters = Object.keys(FILTERS) as ImportFilter[];
  const filter = filters.find((each) => each === param(params, 'show'));
  const { refused } = siftFilters(z.object({ show: choiceFilter(filters) }), params);
  const page = Number(/^[1-9]\d{0,5}$/.exec(param(params, 'page') ?? '')?.[0] ?? 1);
  // Counted first, so that the list is never older than the decision to stop refreshing it.
  const counts = await countImports(ctx);
  const items = await listImports(ctx, { filter, limit: PAGE_SIZE, offset: (page - 1) * PAGE_SIZE });
  const hasOlder = page * PAGE_SIZE < counts[filter ?? 'all'];
  const tabs = [undefined, ...filters.filter((each) => counts[each] > 0 || each === filter)].map((each) => ({
    label: each ? FILTERS[each] : 'All files',
    href: hrefWith(params, { show: each ?? null, page: null }),
    active: each === filter,
    count: counts[each ?? 'all'],
  }));
  return (
    <>
      <DropZone forPartner={role === 'partner'} />
      {counts.working > 0 && <AutoRefresh seconds={1} />}
      <FilterNotice refused={refused} />
      {counts.all > 0 && <Tabs label="Which files to show" items={tabs} />}
      <Card flush>
        {items.length === 0 && (
          <EmptyState icon={Inbox} title={counts.all === 0 ? 'No files yet' : 'No such files'}>
            {counts.all === 0
              ? 'Each file that you bring is listed here, with what became of it.'
              : 'Nothing is left in this list.'}
          </EmptyState>
        )}
        <ul aria-label="Imports" className="divide-y divide-line">
          {items.map((item) => (
            <ImportItem key={item.id} item={item} role={role} />
          ))}
        </ul>
        {(page > 1 || hasOlder) && (
          <nav aria-label="Pages" className="flex justify-end gap-2 border-t border-line px-4 py-2">
            {page > 1 && (
              <ButtonLink size="sm" href={hrefWith(params, { page: String(page - 1) })}>
                Newer
              </ButtonLink>
            )}
            {hasOlder && (
              <ButtonLink size="sm" href={hrefWith(params, { page: String(page + 1) })}>
                Older
              </ButtonLink>
            )}
          </nav>
        )}
      </Card>
    </>
  );
}
