import { Cable, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  AutoRefresh,
  Badge,
  Card,
  EmptyState,
  FormDialog,
  ListTable,
  PageHeader,
  Time,
  type Option,
} from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import {
  connectionList,
  listPeers,
  transferList,
  type ConnectionView,
} from '@/lib/workflows/transport/list-connections';
import { remove, save } from './actions';
import { ConnectionFields } from './connection-fields';
import { DeliveryLog } from './delivery-log';
import { TestButton } from './test-button';

export const metadata = { title: 'Connections' };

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

function Buttons({
  connection,
  option,
  isAdmin,
}: {
  connection: ConnectionView;
  option: Option;
  isAdmin: boolean;
}): ReactNode {
  const { id, peer } = connection;
  const confirm = {
    title: `Remove the connection to ${peer}?`,
    description: 'Its credentials and its delivery log go with it. The files themselves stay.',
    label: 'Remove',
  };
  return (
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
  );
}

export default async function ConnectionsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const params = await searchParams;
  const list = connectionList(ctx);
  const [page, connections, candidates, log] = await Promise.all([
    list.page(params),
    list.rows(),
    listPeers(ctx),
    transferList(ctx).page(params),
  ]);
  const isAdmin = ctx.actor.role === 'admin';
  const peers = candidates.map(({ wriCode, name }) => ({ value: wriCode, label: `${name} (${wriCode})` }));
  const optionOf = (peer: string): Option => peers.find(({ value }) => value === peer) ?? { value: peer, label: peer };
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
        <ListTable
          flush
          label="Connections"
          page={page}
          cells={{
            peer: ({ peer, protocol, username, host, port }) => (
              <>
                <p className="font-medium">{optionOf(peer).label}</p>
                <p className="text-muted">{`${protocol}://${username}@${host}:${port}`}</p>
              </>
            ),
            status: (connection) => <Status connection={connection} />,
            next: ({ enabled, nextRunAt }) => enabled && <Time value={nextRunAt} />,
            actions: (connection) => (
              <Buttons connection={connection} option={optionOf(connection.peer)} isAdmin={isAdmin} />
            ),
          }}
          empty={
            <EmptyState icon={Cable} title="No connections yet">
              Files are downloaded and uploaded by hand until {isAdmin ? 'you add' : 'an administrator adds'} a
              partner&apos;s SFTP, FTPS or FTP server.
            </EmptyState>
          }
        />
      </Card>
      {connections.length > 0 && <DeliveryLog page={log} peers={connections.map(({ peer }) => peer)} />}
      {connections.length > 0 && <AutoRefresh seconds={10} />}
    </>
  );
}
