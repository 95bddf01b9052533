import { KeyRound, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ActionButton,
  Badge,
  ButtonLink,
  Card,
  Code,
  DayText,
  DescriptionList,
  EmptyState,
  FormDialog,
  ListTable,
  PageHeader,
  SelectField,
  TextField,
  Time,
  type Cells,
  type Params,
} from '@/components/ui';
import { TOKEN_ACCESS, tokenList, type TokenView } from '@/lib/api/api-tokens';
import type { Context } from '@/lib/core/auth/actor';
import { optionsOf } from '@/lib/core/lists/conditions';
import { create, revoke } from './actions';

const CALLS = {
  'Upload a file': 'POST /api/v1/files?name=NAME',
  'List files': 'GET /api/v1/files',
  'List disputes': 'GET /api/v1/disputes',
  'List invoices that changed': 'GET /api/v1/invoices?changedSince=TIME',
  'Download an invoice': 'GET /api/v1/invoices/ID/document',
  'Read the position': 'GET /api/v1/position?period=YYYY-MM',
};

const CELLS: Cells<TokenView> = {
  name: ({ name, hint }) => (
    <>
      <span className="font-medium">{name}</span> <span className="text-muted">…{hint}</span>
    </>
  ),
  expiresAt: ({ expiresAt }) => {
    if (!expiresAt) return <span className="text-muted">Never</span>;
    return expiresAt < new Date() ? <Badge tone="danger">Expired</Badge> : <DayText value={expiresAt} />;
  },
  lastUsedAt: ({ lastUsedAt }) =>
    lastUsedAt ? <Time value={lastUsedAt} /> : <span className="text-muted">Never</span>,
  actions: ({ id, name }) => (
    <ActionButton
      size="sm"
      variant="ghost"
      action={revoke.bind(null, id)}
      confirm={{ title: `Revoke "${name}"?`, description: 'Whatever uses it stops working at once.', label: 'Revoke' }}
    >
      Revoke
    </ActionButton>
  ),
};

export async function TokensScreen({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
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
            <SelectField
              name="scope"
              label="Allows"
              options={optionsOf(TOKEN_ACCESS).filter(({ value }) => value !== 'metrics' || ctx.actor.role === 'admin')}
            />
            <TextField
              name="expiresOn"
              type="date"
              label="Last day"
              hint="Leave it empty for a token that does not expire."
            />
          </FormDialog>
        }
      />
      <Card flush>
        <ListTable
          flush
          label="API tokens"
          page={await tokenList(ctx).page(params)}
          cells={CELLS}
          empty={
            <EmptyState icon={KeyRound} title="No tokens">
              Make one for each system that will use the API, so that you can revoke it by itself.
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
