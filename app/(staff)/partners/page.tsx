import { Building2, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { StatusBadge } from '@/components/agreements/status-badge';
import {
  Badge,
  ButtonLink,
  Bytes,
  Card,
  DataTable,
  EmptyState,
  PageHeader,
  pageInMemory,
  readTableQuery,
  Table,
  TextLink,
} from '@/components/ui';
import { listAgreements } from '@/lib/contracts/agreements/get-agreement';
import { statusOn } from '@/lib/contracts/agreements/terms/service-periods';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { sum } from '@/lib/core/money/decimal';
import { recentTraffic, TRAFFIC_DAYS } from '@/lib/usage/traffic/partner-activity';
import { listPendingBankChanges } from '@/lib/contracts/partners/bank-changes';
import { getDirectory } from '@/lib/contracts/partners/get-directory';
import { dayOf } from '@/lib/core/time/calendar';

export const metadata = { title: 'Partners' };

export default async function PartnersPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const [directory, agreements, traffic, bankChanges] = await Promise.all([
    getDirectory(ctx),
    listAgreements(ctx),
    recentTraffic(ctx),
    listPendingBankChanges(ctx),
  ]);
  const manages = MANAGERS.includes(ctx.actor.role) && directory;
  const partners = [...(directory?.operators.values() ?? [])]
    .filter(({ wriCode }) => wriCode !== directory?.self.wriCode)
    .map((partner) => {
      const theirs = agreements.filter((agreement) => agreement.partners.includes(partner.wriCode));
      const bytes = sum(traffic.filter((row) => row.partner === partner.wriCode).map((row) => row.bytes));
      const agreement = theirs.find(({ status }) => status !== 'terminated') ?? theirs.at(0);
      return {
        ...partner,
        bytes,
        status: agreement && statusOn(agreement.standing, dayOf(ctx.now()), partner.wriCode),
      };
    });
  const query = readTableQuery(await searchParams, { sorts: ['name', 'wriCode', 'bytes'] });
  const { rows, total } = pageInMemory(partners, query, {
    text: ({ name, wriCode, nspId, realms }) => [name, wriCode, nspId, ...realms].join(' '),
    sorts: { name: (row) => row.name, wriCode: (row) => row.wriCode, bytes: (row) => row.bytes },
  });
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
            <ButtonLink href="/partners/new" variant="primary">
              <Plus /> Add partner
            </ButtonLink>
          )
        }
      />
      <DataTable
        label="Partners"
        search="Name, code, realm or NSP ID"
        defaultSort="name"
        total={total}
        columns={[
          { key: 'name', header: 'Name', sortable: true, wrap: true },
          { key: 'wriCode', header: 'WRI code', sortable: true },
          { key: 'status', header: 'Agreement' },
          { key: 'country', header: 'Country', hideBelow: 'lg' },
          { key: 'realms', header: 'Realms', hideBelow: 'md', wrap: true },
          { key: 'bytes', header: `Traffic, ${TRAFFIC_DAYS} days`, align: 'right', sortable: true, hideBelow: 'sm' },
        ]}
        rows={rows.map(({ name, wriCode, status, country, realms, bytes }) => ({
          id: wriCode,
          href: `/partners/${wriCode}`,
          cells: {
            name,
            wriCode,
            country,
            realms: realms.join(', '),
            bytes: <Bytes value={bytes === '0' ? null : bytes} />,
            status: (
              <span className="flex gap-1.5">
                {status ? <StatusBadge status={status} /> : <span className="text-muted">None yet</span>}
                {bankChanges.some((change) => change.partner === wriCode) && (
                  <Badge tone="warning">Account to check</Badge>
                )}
              </span>
            ),
          },
        }))}
        empty={
          <EmptyState
            icon={Building2}
            title={directory ? 'No partners yet' : 'No operator is set up yet'}
            action={<ButtonLink href="/upload">Upload a set-up file</ButtonLink>}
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
