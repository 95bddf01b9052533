import { CircleCheck, Siren } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { ActionButton, Badge, ButtonLink, EmptyState, ListTable, type Cells } from '@/components/ui';
import { KIND_LABELS } from '@/lib/usage/alerts/kinds';
import { alertList, type ListedAlert } from '@/lib/usage/alerts/list-alerts';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { bar, dismiss, dismissSelected } from './actions';
import { AlertTabs } from './alert-tabs';

export const metadata = { title: 'Alerts' };

function Actions({ alert, mayAct }: { alert: ListedAlert; mayAct: boolean }): ReactNode {
  const { id, subscriber, closedAt, closedBy } = alert;
  const isOurs = subscriber !== null && alert.direction === 'outbound';
  const confirm = {
    title: `Bar ${subscriber}?`,
    description:
      'Sessions that start from now on are rejected when a partner bills them. To keep the subscriber off the network, bar them on your AAA server too.',
    label: 'Bar subscriber',
  };
  return (
    <div className="flex items-center justify-end gap-1.5">
      {isOurs && alert.barred && <Badge tone="danger">Barred</Badge>}
      {isOurs && !alert.barred && mayAct && (
        <ActionButton size="sm" action={bar.bind(null, id)} confirm={confirm}>
          Bar
        </ActionButton>
      )}
      {closedAt && <span className="text-muted">{closedBy ? `Closed by ${closedBy}` : 'Ended by itself'}</span>}
      {!closedAt && mayAct && (
        <ActionButton size="sm" variant="ghost" action={dismiss.bind(null, id)}>
          Dismiss
        </ActionButton>
      )}
    </div>
  );
}

const CELLS: Cells<ListedAlert> = {
  title: ({ href, title, detail }) => (
    <>
      <Link href={href} prefetch={false} className="font-medium hover:underline">
        {title}
      </Link>
      <p className="text-muted">{detail}</p>
    </>
  ),
  kind: ({ closedAt, urgent, kind }) => (
    <Badge tone={closedAt ? 'neutral' : urgent ? 'danger' : 'warning'}>{KIND_LABELS[kind]}</Badge>
  ),
};

export default async function AlertsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const page = await alertList(ctx).page(await searchParams);
  const closed = page.filters.show === 'closed';
  const mayAct = MANAGERS.includes(ctx.actor.role);
  const empty = closed ? (
    <EmptyState icon={Siren} title="No closed alerts">
      Alerts come here when their cause ends or someone dismisses them.
    </EmptyState>
  ) : (
    <EmptyState
      icon={CircleCheck}
      title="No open alerts"
      action={mayAct && <ButtonLink href="/automation">Review thresholds</ButtonLink>}
    >
      Alerts are raised for partners that have automation or a usage threshold.
    </EmptyState>
  );
  return (
    <>
      <AlertTabs active={closed ? 'closed' : 'open'} />
      <ListTable
        label="Alerts"
        page={page}
        cells={{ ...CELLS, actions: (alert) => <Actions alert={alert} mayAct={mayAct} /> }}
        bulkActions={mayAct && !closed ? <ActionButton action={dismissSelected}>Dismiss</ActionButton> : undefined}
        empty={empty}
      />
    </>
  );
}
