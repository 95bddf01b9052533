import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { ActionButton, Badge, EmptyState, ListTable, plural, TextLink, type Cells, type Tone } from '@/components/ui';
import type { ListPage } from '@/lib/core/lists/definition';
import type { LoggedTransfer } from '@/lib/workflows/transport/list-connections';
import { repeat } from './actions';

const TONES: Record<LoggedTransfer['status'], Tone> = {
  waiting: 'info',
  retrying: 'warning',
  done: 'success',
  refused: 'danger',
};

function Status({ transfer: { status, direction, attempts } }: { transfer: LoggedTransfer }): ReactNode {
  const label = {
    waiting: 'Waiting',
    retrying: `Failed ${plural(attempts, 'time')}`,
    done: direction === 'push' ? 'Delivered' : 'Fetched',
    refused: 'Refused',
  };
  return <Badge tone={TONES[status]}>{label[status]}</Badge>;
}

function RepeatButton({ transfer: { id, status, direction } }: { transfer: LoggedTransfer }): ReactNode {
  const isPush = direction === 'push';
  const label = {
    waiting: isPush && 'Try now',
    retrying: 'Try now',
    done: isPush && 'Send again',
    refused: 'Fetch again',
  };
  return (
    label[status] && (
      <ActionButton size="sm" variant="ghost" action={repeat.bind(null, id)}>
        {label[status]}
      </ActionButton>
    )
  );
}

const CELLS: Cells<LoggedTransfer> = {
  name: ({ fileId, name, status, message }) => (
    <>
      {fileId ? <TextLink href={`/files/${fileId}`}>{name}</TextLink> : name}
      {status !== 'done' && <p className="text-muted">{message}</p>}
    </>
  ),
  status: (transfer) => <Status transfer={transfer} />,
  actions: (transfer) => <RepeatButton transfer={transfer} />,
};

export function DeliveryLog({ page, peers }: { page: ListPage<LoggedTransfer>; peers: string[] }): ReactNode {
  return (
    <>
      <h2 className="font-semibold">Delivery log</h2>
      <ListTable
        label="Delivery log"
        page={page}
        cells={CELLS}
        options={{ peer: peers.map((peer) => ({ value: peer, label: peer })) }}
        empty={
          <EmptyState icon={Send} title="No file has crossed yet">
            Files written from now on are delivered, and each is listed here with those that we fetch.
          </EmptyState>
        }
      />
    </>
  );
}
