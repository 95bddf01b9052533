import { KeyRound, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  ButtonLink,
  Card,
  Code,
  DescriptionList,
  EmptyState,
  FormDialog,
  PageHeader,
  SelectField,
  Table,
  TextField,
  Time,
  type Column,
  type Row,
} from '@/components/ui';
import type { TokenView } from '@/lib/api/api-tokens';
import { create, revoke } from './actions';

const COLUMNS: Column[] = [
  { key: 'name', header: 'Name' },
  { key: 'owner', header: 'Owner', hideBelow: 'md' },
  { key: 'scope', header: 'Allows', hideBelow: 'md' },
  { key: 'created', header: 'Made', hideBelow: 'lg' },
  { key: 'used', header: 'Last used', hideBelow: 'sm' },
  { key: 'actions', header: '', align: 'right' },
];
const SCOPES = { api: 'Files and position', metrics: 'Metrics only' };
const CALLS = {
  'Upload a file': 'POST /api/v1/files?name=NAME',
  'List files': 'GET /api/v1/files',
  'Download a file': 'GET /api/v1/files/ID',
  'Read the position': 'GET /api/v1/position?period=YYYY-MM',
};

function toRow({ id, name, hint, owner, scope, createdAt, lastUsedAt }: TokenView): Row {
  const confirm = {
    title: `Revoke "${name}"?`,
    description: 'Whatever uses it stops working at once.',
    label: 'Revoke',
  };
  return {
    id,
    cells: {
      name: (
        <>
          <span className="font-medium">{name}</span> <span className="text-muted">…{hint}</span>
        </>
      ),
      owner,
      scope: SCOPES[scope],
      created: <Time value={createdAt} />,
      used: lastUsedAt ? <Time value={lastUsedAt} /> : <span className="text-muted">Never</span>,
      actions: (
        <ActionButton size="sm" variant="ghost" action={revoke.bind(null, id)} confirm={confirm}>
          Revoke
        </ActionButton>
      ),
    },
  };
}

export function TokensScreen({ tokens, isAdmin }: { tokens: TokenView[]; isAdmin: boolean }): ReactNode {
  return (
    <>
      <PageHeader
        title="API tokens"
        description="A token lets a script see and send what its owner can, and no more."
        actions={
          <FormDialog
            trigger="New token"
            icon={<Plus />}
            variant="primary"
            title="New API token"
            submit="Make token"
            action={create}
          >
            <TextField name="name" label="What will use it" placeholder="Billing system" required />
            {isAdmin && (
              <SelectField
                name="scope"
                label="Allows"
                options={Object.entries(SCOPES).map(([value, label]) => ({ value, label }))}
              />
            )}
          </FormDialog>
        }
      />
      <Card flush>
        <Table
          label="API tokens"
          columns={COLUMNS}
          rows={tokens.map(toRow)}
          empty={
            <EmptyState icon={KeyRound} title="No tokens">
              Make one for each system that will exchange files, so that you can revoke it by itself.
            </EmptyState>
          }
        />
      </Card>
      <Card
        title="The API"
        description={
          <>
            Send the token in the header <Code>Authorization: Bearer TOKEN</Code>.
          </>
        }
        actions={
          <ButtonLink size="sm" href="/api/v1/openapi.json" download>
            OpenAPI description
          </ButtonLink>
        }
      >
        <DescriptionList
          columns={2}
          items={Object.entries(CALLS).map(([what, call]) => [what, <Code key={call}>{call}</Code>])}
        />
      </Card>
    </>
  );
}
