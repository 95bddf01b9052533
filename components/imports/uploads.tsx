import { Inbox } from 'lucide-react';
import type { ReactNode } from 'react';
import { Card, EmptyState, FilterNotice, hrefWith, FollowJob, PageLinks, Tabs, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { countImports, importList } from '@/lib/workflows/importing/list-imports';
import { DropZone } from './drop-zone';
import { ImportItem } from './import-item';

const TABS = {
  all: 'All files',
  working: 'In progress',
  asking: 'Needs an answer',
  faulty: 'Refused or rejected',
};

/** The drop zone, and what became of the files brought so far. For staff and for partners. */
export async function Uploads({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const { role } = ctx.actor;
  // Counted first, so that the list is never older than the decision to stop refreshing it.
  const counts: Record<string, number> = await countImports(ctx);
  const page = await importList(ctx).page(params);
  const { show = 'all' } = page.filters;
  const isFirstUse = show === 'all' && page.rows.length === 0;
  const tabs = Object.entries(TABS)
    .filter(([each]) => counts[each] > 0 || each === show || each === 'all')
    .map(([each, label]) => ({
      label,
      href: hrefWith(params, { show: each === 'all' ? null : each, cursor: null }),
      active: each === show,
      count: counts[each],
    }));
  return (
    <>
      <DropZone forPartner={role === 'partner'} />
      {counts.working > 0 && <FollowJob />}
      <FilterNotice refused={page.refused} />
      {!isFirstUse && <Tabs label="Which files to show" items={tabs} />}
      <Card flush>
        {page.rows.length === 0 && (
          <EmptyState icon={Inbox} title={isFirstUse ? 'No files yet' : 'No such files'}>
            {isFirstUse
              ? 'Each file that you bring is listed here, with what became of it.'
              : 'Nothing is left in this list.'}
          </EmptyState>
        )}
        <ul aria-label="Imports" className="divide-y divide-line">
          {page.rows.map((item) => (
            <ImportItem key={item.id} item={item} role={role} />
          ))}
        </ul>
        <PageLinks page={page} />
      </Card>
    </>
  );
}
