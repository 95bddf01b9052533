import { CircleCheck } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  AutoRefresh,
  Badge,
  Bytes,
  Count,
  DataTable,
  EmptyState,
  filterHref,
  Notice,
  PageHeader,
  param,
  readTableQuery,
  Stat,
  StatGrid,
  TextLink,
  Time,
} from '@/components/ui';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { siftFilters } from '@/lib/core/lists/filters';
import {
  countQueue,
  isCatchingUp,
  listQueue,
  queueFilterSchema,
  SUSPENSE_CAUSES,
  type QueueView,
} from '@/lib/usage/suspense/suspense';

export const metadata = { title: 'Suspense' };

const VIEWS = Object.entries({ ...SUSPENSE_CAUSES, flagged: 'Flagged, not waiting' }) as [QueueView, string][];

export default async function SuspensePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { understood: params, refused } = siftFilters(queueFilterSchema, await searchParams);
  const query = readTableQuery(params);
  const view = param(params, 'view');
  const [counts, { rows, total }] = await Promise.all([countQueue(ctx), listQueue(ctx, { view, q: query.q }, query)]);
  const catchingUp = total > 0 && (await isCatchingUp(ctx));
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
      <DataTable
        refused={refused}
        label="Sessions in suspense"
        search="User, session, partner or NAS"
        exportHref="/api/suspense/export"
        total={total}
        columns={[
          { key: 'session', header: 'Session', wrap: true },
          { key: 'cause', header: 'Cause' },
          { key: 'explanation', header: 'Why', wrap: true },
          { key: 'end', header: 'Ended', hideBelow: 'lg' },
          { key: 'bytes', header: 'Volume', align: 'right', hideBelow: 'lg' },
          { key: 'cure', header: 'Cure', bare: true },
        ]}
        rows={rows.map(({ multiSessionId, username, cause, explanation, endTime, bytes, cure }, id) => ({
          id,
          cells: {
            session: (
              <>
                {username || 'No user name'}
                <div className="text-xs text-muted">{multiSessionId}</div>
              </>
            ),
            cause: <Badge tone={view === 'flagged' ? 'info' : 'warning'}>{cause}</Badge>,
            explanation,
            end: <Time value={endTime} />,
            bytes: <Bytes value={bytes} />,
            cure: cure && (manages || !cure.forManagers) && <TextLink href={cure.href}>{cure.label}</TextLink>,
          },
        }))}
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
