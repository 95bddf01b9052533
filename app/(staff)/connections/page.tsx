import { Cable, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  AutoRefresh,
  Badge,
  Card,
  EmptyState,
  FormDialog,
  PageHeader,
  param,
  Table,
  Time,
  type Column,
  type Option,
  type Row,
} from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { choiceFilter, siftFilters, textFilter } from '@/lib/core/lists/filters';
import {
  listConnections,
  listPeers,
  listTransfers,
  type ConnectionView,
} from '@/lib/workflows/transport/list-connections';
import { remove, save } from './actions';
import { ConnectionFields } from './connection-fields';
import { DeliveryLog } from './delivery-log';
import { TestButton } from './test-button';

export const metadata = { title: 'Connections' };

const COLUMNS: Column[] = [
  { key: 'peer', header: 'Partner or exchange', wrap: true },
  { key: 'status', header: 'Status', wrap: true },
  { key: 'next', header: 'Next visit', hideBelow: 'lg' },
  { key: 'actions', header: '', align: 'right' },
];

function Status({ connection }: { connection: ConnectionView }): ReactNode {
  const { enabled, protocol, hostKey, lastError, lastSuccessAt } = connection;
  if (!enabled) return <Badge>Paused</Badge>;
  if (protocol === 'sftp' && !hostKey) return <Badge tone="warning">Host key not pinned</Badge>;
  if (!lastError && !lastSuccessAt) return <Badge tone="info">Not visited yet</Badge>;
  return (
    <>
      <Badge tone={lastError ? 'danger' : 'success'}>{lastError ? 'Failing' : 'Working'}</Badge>{' '}
      <span className="text-muted">{lastError ?? (lastSuccessAt && <Time value={lastSuccessAt} />)}</span>
    </>
  );
}

function toRow(connection: ConnectionView, peers: Option[], isAdmin: boolean): Row {
  const { id, peer, protocol, username, host, port } = connection;
  const option = peers.find(({ value }) => value === peer) ?? { value: peer, label: peer };
  const confirm = {
    title: `Remove the connection to ${peer}?`,
    description: 'Its credentials and its delivery log go with it. The files themselves stay.',
    label: 'Remove',
  };
  return {
    id,
    cells: {
      peer: (
        <>
          <p className="font-medium">{option.label}</p>
          <p className="text-muted">{`${protocol}://${username}@${host}:${port}`}</p>
        </>
      ),
      status: <Status connection={connection} />,
      next: connection.enabled && <Time value={connection.nextRunAt} />,
      actions: (
        <div className="flex justify-end gap-1">
          <TestButton id={id} peer={peer} mayPin={isAdmin} />
          {isAdmin && (
            <>
              <FormDialog trigger="Edit" size="sm" variant="ghost" wide title={`Connection to ${peer}`} action={save}>
                <ConnectionFields peers={[option]} stored={connection} />
              </FormDialog>
              <ActionButton size="sm" variant="ghost" action={remove.bind(null, id)} confirm={confirm}>
                Remove
              </ActionButton>
            </>
          )}
        </div>
      ),
    },
  };
}

const logFilterSchema = z.object({ peer: textFilter, status: choiceFilter(['unfinished']) });

export default async function ConnectionsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const params = await searchParams;
  const { refused } = siftFilters(logFilterSchema, params);
  const cursor = param(params, 'cursor') ?? '';
  const [connections, candidates, transfers] = await Promise.all([
    listConnections(ctx),
    listPeers(ctx),
    listTransfers(ctx, {
      peer: param(params, 'peer'),
      unfinished: param(params, 'status') === 'unfinished',
      before: /^\d{1,9}$/.test(cursor) ? Number(cursor) : undefined,
    }),
  ]);
  const isAdmin = ctx.actor.role === 'admin';
  const peers = candidates.map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }));
  const unconnected = peers.filter(({ value }) => !connections.some(({ peer }) => peer === value));
  return (
    <>
      <PageHeader
        title="Connections"
        description="The servers of partners and exchanges, where we deliver our files and fetch theirs."
        actions={
          isAdmin && (
            <FormDialog
              trigger="Add connection"
              icon={<Plus />}
              variant="primary"
              wide
              disabled={unconnected.length === 0}
              title="Add a connection"
              action={save}
            >
              <ConnectionFields peers={unconnected} />
            </FormDialog>
          )
        }
      />
      <Card flush>
        <Table
          label="Connections"
          columns={COLUMNS}
          rows={connections.map((connection) => toRow(connection, peers, isAdmin))}
          empty={
            <EmptyState icon={Cable} title="No connections yet">
              Files are downloaded and uploaded by hand until {isAdmin ? 'you add' : 'an administrator adds'} a
              partner&apos;s SFTP, FTPS or FTP server.
            </EmptyState>
          }
        />
      </Card>
      {connections.length > 0 && (
        <DeliveryLog refused={refused} transfers={transfers} peers={connections.map(({ peer }) => peer)} />
      )}
      {connections.length > 0 && <AutoRefresh seconds={10} />}
    </>
  );
}
