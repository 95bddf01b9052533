import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  AutoRefresh,
  Badge,
  Count,
  EmptyState,
  filterHref,
  ListTable,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  TextLink,
} from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { countQueue, isCatchingUp, suspenseList, SUSPENSE_CAUSES, type QueueView } from '@/lib/usage/suspense/suspense';

export const metadata = { title: 'Suspense' };

const VIEWS = Object.entries({ ...SUSPENSE_CAUSES, flagged: 'Flagged, not waiting' }) as [QueueView, string][];

export default async function SuspensePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const [counts, page] = await Promise.all([countQueue(ctx), suspenseList(ctx).page(params)]);
  const { view } = page.filters;
  const catchingUp = page.total !== 0 && (await isCatchingUp(ctx));
  const manages = MANAGERS.includes(ctx.actor.role);
  return (
    <>
      <PageHeader
        title="Suspense"
        description="Sessions that cannot be rated yet. Mend the cause, and they are taken up by themselves."
      />
      {catchingUp && (
        <Notice role="status">
          Partners, agreements or rates have changed, and the sessions are being taken up.
          <AutoRefresh />
        </Notice>
      )}
      <StatGrid>
        {VIEWS.map(([key, label]) => (
          <Stat
            key={key}
            label={label}
            value={<Count value={counts[key]} />}
            tone={counts[key] > 0 && key !== 'flagged' ? 'warning' : 'neutral'}
            active={key === view}
            href={filterHref(params, { view: key === view ? null : key })}
          />
        ))}
      </StatGrid>
      <ListTable
        label="Sessions in suspense"
        page={page}
        exportHref="/api/suspense/export"
        cells={{
          session: ({ username, multiSessionId }) => (
            <>
              {username || 'No user name'}
              <div className="text-xs text-muted">{multiSessionId}</div>
            </>
          ),
          cause: ({ cause }) => <Badge tone={view === 'flagged' ? 'info' : 'warning'}>{cause}</Badge>,
          cure: ({ cure }) =>
            cure && (manages || !cure.forManagers) && <TextLink href={cure.href}>{cure.label}</TextLink>,
        }}
        empty={
          <EmptyState icon={CircleCheck} title={view ? 'None of these' : 'Nothing is waiting'}>
            {view
              ? 'Choose the card again to see all that waits.'
              : 'Every roaming session has a partner, an agreement and a rate.'}
          </EmptyState>
        }
      />
    </>
  );
}
