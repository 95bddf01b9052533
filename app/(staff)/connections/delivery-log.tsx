import { Send } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  Badge,
  Bytes,
  DataTable,
  EmptyState,
  plural,
  TextLink,
  Time,
  type Column,
  type Row,
  type Tone,
} from '@/components/ui';
import type { RefusedFilters } from '@/lib/core/lists/filters';
import { LOG_PAGE, type LoggedTransfer } from '@/lib/workflows/transport/list-connections';
import { repeat } from './actions';

const COLUMNS: Column[] = [
  { key: 'name', header: 'File', wrap: true },
  { key: 'way', header: 'Way', hideBelow: 'md' },
  { key: 'status', header: 'Status' },
  { key: 'size', header: 'Size', align: 'right', hideBelow: 'lg' },
  { key: 'time', header: 'Last change', hideBelow: 'md' },
  { key: 'actions', header: '', align: 'right' },
];
const TONES: Record<LoggedTransfer['status'], Tone> = {
  waiting: 'info',
  retrying: 'warning',
  done: 'success',
  refused: 'danger',
};

function toRow({ id, name, fileId, direction, peer, status, attempts, size, message, updatedAt }: LoggedTransfer): Row {
  const isPush = direction === 'push';
  const label = {
    waiting: 'Waiting',
    retrying: `Failed ${plural(attempts, 'time')}`,
    done: isPush ? 'Delivered' : 'Fetched',
    refused: 'Refused',
  };
  const again = {
    waiting: isPush && 'Try now',
    retrying: 'Try now',
    done: isPush && 'Send again',
    refused: 'Fetch again',
  };
  return {
    id,
    cells: {
      name: (
        <>
          {fileId ? <TextLink href={`/files/${fileId}`}>{name}</TextLink> : name}
          {status !== 'done' && <p className="text-muted">{message}</p>}
        </>
      ),
      way: `${isPush ? 'To' : 'From'} ${peer}`,
      status: <Badge tone={TONES[status]}>{label[status]}</Badge>,
      size: size !== null && <Bytes value={size} />,
      time: <Time value={updatedAt} />,
      actions: again[status] && (
        <ActionButton size="sm" variant="ghost" action={repeat.bind(null, id)}>
          {again[status]}
        </ActionButton>
      ),
    },
  };
}

export function DeliveryLog({
  transfers,
  peers,
  refused,
}: {
  transfers: LoggedTransfer[];
  peers: string[];
  refused: RefusedFilters;
}): ReactNode {
  return (
    <>
      <h2 className="font-semibold">Delivery log</h2>
      <DataTable
        label="Delivery log"
        columns={COLUMNS}
        rows={transfers.map(toRow)}
        nextCursor={transfers.length === LOG_PAGE ? String(transfers[LOG_PAGE - 1].id) : null}
        refused={refused}
        filters={[
          { key: 'peer', label: 'Server', options: peers.map((peer) => ({ value: peer, label: peer })) },
          { key: 'status', label: 'Status', options: [{ value: 'unfinished', label: 'Not through yet' }] },
        ]}
        empty={
          <EmptyState icon={Send} title="No file has crossed yet">
            Files written from now on are delivered, and each is listed here with those that we fetch.
          </EmptyState>
        }
      />
    </>
  );
}
