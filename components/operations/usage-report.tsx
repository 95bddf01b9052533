import { Activity } from 'lucide-react';
import type { ReactNode } from 'react';
import { Amount, Badge, EmptyState, ListTable, type Cells, type Params } from '@/components/ui';
import { describeExcess, highUsageList, type ReportLine } from '@/lib/usage/alerts/usage-report';
import type { Context } from '@/lib/core/auth/actor';

const CELLS: Cells<ReportLine> = {
  subscriber: ({ subscriber, username }) => (
    <>
      <span className="font-medium">{subscriber}</span>{' '}
      {username !== subscriber && <span className="text-muted max-md:hidden">{username}</span>}
    </>
  ),
  sessions: ({ sessions, openSessions }) => (openSessions > 0 ? `${sessions} (${openSessions} open)` : sessions),
  charge: ({ charge, currency }) =>
    charge === null ? <span className="text-muted">Not rated</span> : <Amount value={charge} currency={currency} />,
  over: (line) => <Badge tone="warning">{describeExcess(line)}</Badge>,
};

export async function UsageReport({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  return (
    <ListTable
      label="High usage"
      page={await highUsageList(ctx).page(params)}
      cells={CELLS}
      exportHref="/api/high-usage"
      empty={
        <EmptyState icon={Activity} title="No high usage">
          A subscriber is listed for each day on which they pass the volume or charge set for the agreement.
        </EmptyState>
      }
    />
  );
}
