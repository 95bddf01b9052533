import type { ReactNode } from 'react';
import {
  ActionButton,
  Badge,
  Bytes,
  Card,
  Checkbox,
  Code,
  Count,
  FieldRow,
  FormDialog,
  Table,
  TextField,
  Time,
} from '@/components/ui';
import type { ServiceState } from '@/lib/core/jobs/service';
import type { Intake } from '@/lib/operations/health/status';
import { removeClient, saveClient, saveFolder, saveListener } from './actions';

interface CardProps {
  intake: Intake;
  state: ServiceState | null;
}
interface Client {
  id: number;
  name: string;
  network: string;
}

function Heading({ title, state }: { title: string; state: ServiceState | null }): ReactNode {
  return (
    <span className="flex items-center gap-2">
      {title}
      <Badge tone={state ? (state.ok ? 'success' : 'danger') : 'neutral'}>
        {state ? (state.ok ? 'On' : 'Not working') : 'Off'}
      </Badge>
    </span>
  );
}

export function ListenerCard({ intake, state }: CardProps): ReactNode {
  const { enabled, host, port } = intake.listener;
  const counted = intake.packets.filter(({ packets }) => packets > 0);
  return (
    <Card
      flush
      title={<Heading title="RADIUS listener" state={state} />}
      description={state?.detail ?? 'Takes a live copy of accounting from your AAA server.'}
      actions={
        <FormDialog
          trigger="Set up listener"
          size="sm"
          title="RADIUS listener"
          description="It answers only the listed clients."
          action={saveListener}
        >
          <Checkbox name="enabled" label="Listen for accounting" defaultChecked={enabled} />
          <FieldRow>
            <TextField name="host" label="Address" required hint="0.0.0.0 for every interface." defaultValue={host} />
            <TextField name="port" label="UDP port" required inputMode="numeric" defaultValue={port} />
          </FieldRow>
        </FormDialog>
      }
    >
      <Table
        label="RADIUS packets"
        columns={[
          { key: 'label', header: 'Packets' },
          { key: 'packets', header: 'Count', align: 'right' },
          { key: 'last', header: 'Latest', align: 'right', hideBelow: 'sm' },
        ]}
        rows={counted.map(({ outcome, label, packets, lastAt }) => ({
          id: outcome,
          cells: { label, packets: <Count value={packets} />, last: lastAt && <Time value={lastAt} /> },
        }))}
        empty="No packet has arrived."
      />
    </Card>
  );
}

export function ClientsCard({ clients }: { clients: Client[] }): ReactNode {
  return (
    <Card
      flush
      title="RADIUS clients"
      description="The servers that may send to the listener."
      actions={
        <FormDialog
          trigger="Add client"
          size="sm"
          title="Add a RADIUS client"
          description="Adding a listed address again changes its secret."
          action={saveClient}
        >
          <TextField name="name" label="Name" required />
          <TextField name="network" label="Address or network" required placeholder="192.0.2.10 or 192.0.2.0/24" />
          <TextField
            name="secret"
            label="Shared secret"
            type="password"
            required
            autoComplete="new-password"
            hint="Stored encrypted, and never shown again."
          />
        </FormDialog>
      }
    >
      <Table
        label="RADIUS clients"
        columns={[
          { key: 'name', header: 'Name' },
          { key: 'network', header: 'Network' },
          { key: 'actions', header: '', align: 'right' },
        ]}
        rows={clients.map(({ id, name, network }) => {
          const confirm = { title: `Remove ${name}?`, description: 'Its packets will be dropped.', label: 'Remove' };
          const actions = (
            <ActionButton size="sm" variant="ghost" action={removeClient.bind(null, id)} confirm={confirm}>
              Remove
            </ActionButton>
          );
          return { id, cells: { name, network: <Code>{network}</Code>, actions } };
        })}
        empty="No client is listed."
      />
    </Card>
  );
}

export function FolderCard({ intake, state }: CardProps): ReactNode {
  return (
    <Card
      flush
      title={<Heading title="Watched folder" state={state} />}
      description={state?.detail ?? "Follows FreeRADIUS's detail files as they grow and rotate."}
      actions={
        <FormDialog
          trigger="Set up folder"
          size="sm"
          title="Watched folder"
          description="Files are only read, never changed or removed."
          action={saveFolder}
        >
          <TextField
            name="path"
            label="Folder on the worker's server"
            placeholder="/var/log/freeradius/radacct"
            hint="Leave it empty to stop watching."
            defaultValue={intake.folder.path}
          />
          <TextField
            name="zone"
            label="Time zone of the RADIUS server"
            placeholder="Asia/Kolkata"
            hint="Needed only if this page asks for it."
            defaultValue={intake.folder.zone}
          />
        </FormDialog>
      }
    >
      <Table
        label="Watched files"
        columns={[
          { key: 'name', header: 'File', wrap: true },
          { key: 'records', header: 'Records', align: 'right' },
          { key: 'read', header: 'Read', align: 'right', hideBelow: 'sm' },
          { key: 'last', header: 'Last grew', align: 'right', hideBelow: 'md' },
        ]}
        rows={intake.files.map(({ fingerprint, name, problem, records, position, readAt }) => ({
          id: fingerprint,
          cells: {
            name: (
              <>
                {name}
                <p className="text-warning">{problem}</p>
              </>
            ),
            records: <Count value={records} />,
            read: <Bytes value={position} />,
            last: <Time value={readAt} />,
          },
        }))}
        empty="No file has been read."
      />
    </Card>
  );
}
