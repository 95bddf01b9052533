import { CircleCheck, Siren } from 'lucide-react';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  Badge,
  ButtonLink,
  DataTable,
  EmptyState,
  param,
  readTableQuery,
  Time,
  type Column,
  type Row,
} from '@/components/ui';
import { KIND_LABELS } from '@/lib/usage/alerts/kinds';
import { listAlerts, type ListedAlert } from '@/lib/usage/alerts/list-alerts';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { choiceFilter, siftFilters, textFilter } from '@/lib/core/lists/filters';
import { bar, dismiss, dismissSelected } from './actions';
import { AlertTabs } from './alert-tabs';

export const metadata = { title: 'Alerts' };

const COLUMNS: Column[] = [
  { key: 'what', header: 'What happened', wrap: true },
  { key: 'kind', header: 'Kind', hideBelow: 'md' },
  { key: 'raised', header: 'Raised', hideBelow: 'lg' },
  { key: 'actions', header: '', align: 'right' },
];
const filterSchema = z.object({
  show: choiceFilter(['open', 'closed']),
  kind: choiceFilter(Object.keys(KIND_LABELS)),
  partner: textFilter,
});
const KIND_OPTIONS = Object.entries(KIND_LABELS).map(([value, label]) => ({ value, label }));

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

function toRow(alert: ListedAlert, mayAct: boolean): Row {
  return {
    id: alert.id,
    cells: {
      what: (
        <>
          <Link href={alert.href} prefetch={false} className="font-medium hover:underline">
            {alert.title}
          </Link>
          <p className="text-muted">{alert.detail}</p>
        </>
      ),
      kind: (
        <Badge tone={alert.closedAt ? 'neutral' : alert.urgent ? 'danger' : 'warning'}>{KIND_LABELS[alert.kind]}</Badge>
      ),
      raised: <Time value={alert.raisedAt} />,
      actions: <Actions alert={alert} mayAct={mayAct} />,
    },
  };
}

export default async function AlertsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { understood: params, refused } = siftFilters(filterSchema, await searchParams);
  const closed = param(params, 'show') === 'closed';
  const filter = { closed, kind: param(params, 'kind'), partner: param(params, 'partner') };
  const { rows, total } = await listAlerts(ctx, { ...readTableQuery(params), ...filter });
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
      <DataTable
        refused={refused}
        label="Alerts"
        columns={COLUMNS}
        rows={rows.map((alert) => toRow(alert, mayAct))}
        total={total}
        search="Search by partner or subscriber"
        filters={[{ key: 'kind', label: 'Kind', options: KIND_OPTIONS }]}
        bulkActions={mayAct && !closed ? <ActionButton action={dismissSelected}>Dismiss</ActionButton> : undefined}
        empty={empty}
      />
    </>
  );
}
