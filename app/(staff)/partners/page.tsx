import { Building2, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { StatusBadge } from '@/components/agreements/status-badge';
import {
  Badge,
  ButtonLink,
  Card,
  EmptyState,
  FormDialog,
  ListTable,
  PageHeader,
  Table,
  TextField,
  TextLink,
} from '@/components/ui';
import { groupNames } from '@/lib/contracts/partners/set-group';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { partnerList } from '@/lib/usage/traffic/partner-list';
import { listPendingBankChanges } from '@/lib/contracts/partners/bank-changes';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import { setGroupAction } from './actions';
import { MoveDialog } from './move-dialog';

export const metadata = { title: 'Partners' };

export default async function PartnersPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [directory, bankChanges] = await Promise.all([getDirectory(ctx), listPendingBankChanges(ctx)]);
  const groups = directory ? groupNames(directory) : [];
  const page = await partnerList(ctx, groups.length > 0).page(await searchParams);
  const manages = MANAGERS.includes(ctx.actor.role) && directory;
  const partners = [...(directory?.operators.values() ?? [])].filter(
    ({ wriCode }) => wriCode !== directory?.self.wriCode,
  );
  return (
    <>
      <PageHeader
        title="Partners"
        description={
          directory && (
            <>
              The operators that roam with{' '}
              <TextLink href={`/partners/${directory.self.wriCode}`}>{directory.self.name}</TextLink>.
            </>
          )
        }
        actions={
          manages && (
            <>
              {directory && directory.operators.size > 1 && (
                <MoveDialog operators={[...directory.operators.values()]} />
              )}
              {partners.length > 0 && (
                <ButtonLink href="/move-in" variant="ghost">
                  Move in
                </ButtonLink>
              )}
              <ButtonLink href="/partners/new" variant="primary">
                <Plus /> Add partner
              </ButtonLink>
            </>
          )
        }
      />
      <ListTable
        label="Partners"
        page={page}
        href={({ wriCode }) => `/partners/${wriCode}`}
        options={{ group: groups.length > 0 && groups.map((value) => ({ value, label: value })) }}
        bulkActions={
          manages && (
            <FormDialog
              trigger="Set group"
              size="sm"
              title="Set their group"
              description="Deals, price rounds and reports can go by it. No partner sees it."
              action={setGroupAction}
              submit="Set group"
            >
              <TextField
                name="group"
                label="Group"
                list="groups"
                hint="Leave it empty to take them out of their group."
              />
              <datalist id="groups">
                {groups.map((group) => (
                  <option key={group} value={group} />
                ))}
              </datalist>
            </FormDialog>
          )
        }
        cells={{
          status: ({ status, wriCode }) => (
            <span className="flex gap-1.5">
              {status ? <StatusBadge status={status} /> : <span className="text-muted">None yet</span>}
              {bankChanges.some((change) => change.partner === wriCode) && (
                <Badge tone="warning">Account to check</Badge>
              )}
            </span>
          ),
        }}
        empty={
          <EmptyState
            icon={Building2}
            title={directory ? 'No partners yet' : 'No operator is set up yet'}
            action={
              <>
                {manages && <ButtonLink href="/move-in">Move in from another system</ButtonLink>}
                <ButtonLink href="/upload">Upload a set-up file</ButtonLink>
              </>
            }
          >
            {directory
              ? 'Add an operator that you want to roam with, then draft an agreement.'
              : 'A set-up file says who you are.'}
          </EmptyState>
        }
      />
      <Card
        title="Exchanges"
        description="Intermediaries (WRX) that carry files or traffic, or act as a hub."
        actions={
          manages && (
            <ButtonLink size="sm" href="/partners/new?kind=exchange">
              Add exchange
            </ButtonLink>
          )
        }
        flush
      >
        <Table
          label="Exchanges"
          columns={[
            { key: 'name', header: 'Name' },
            { key: 'wriCode', header: 'WRI code' },
            { key: 'serves', header: 'Serves', wrap: true },
          ]}
          rows={[...(directory?.exchanges.values() ?? [])].map(({ name, wriCode }) => ({
            id: wriCode,
            href: `/partners/${wriCode}`,
            cells: {
              name,
              wriCode,
              serves: partners
                .filter(({ wrx }) => wrx === wriCode)
                .map((partner) => partner.name)
                .join(', '),
            },
          }))}
          empty="No exchange is on record."
        />
      </Card>
    </>
  );
}
