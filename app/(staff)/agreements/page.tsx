import { FileSignature, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { z } from 'zod';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { AGREEMENT_COLUMNS, agreementRow, partnerNames } from '@/components/agreements/agreement-rows';
import {
  ButtonLink,
  DataTable,
  EmptyState,
  filterHref,
  PageHeader,
  pageInMemory,
  param,
  readTableQuery,
  Stat,
  StatGrid,
} from '@/components/ui';
import { listAgreements, type AgreementView } from '@/lib/contracts/agreements/get-agreement';
import { STATUSES } from '@/lib/contracts/agreements/terms/terms';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { choiceFilter, siftFilters } from '@/lib/core/lists/filters';

export const metadata = { title: 'Agreements' };

const VIEWS: { key: string; label: string; holds: (view: AgreementView) => boolean }[] = [
  { key: 'commercial', label: 'Commercial', holds: ({ status }) => status === 'commercial' },
  { key: 'negotiating', label: 'In negotiation', holds: ({ pending }) => Boolean(pending) },
  { key: 'launching', label: 'Signed or testing', holds: ({ status }) => status === 'signed' || status === 'testing' },
  { key: 'expiring', label: 'Near notice or expiry', holds: ({ deadline }) => Boolean(deadline) },
];

const filterSchema = z.object({ view: choiceFilter(VIEWS.map(({ key }) => key)) });

export default async function AgreementsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const all = await listAgreements(ctx);
  const { refused } = siftFilters(filterSchema, params);
  const chosen = VIEWS.find(({ key }) => key === param(params, 'view'));
  const sorts = {
    reference: (view: AgreementView) => view.reference,
    partners: partnerNames,
    status: (view: AgreementView) => STATUSES.indexOf(view.status),
  };
  const query = readTableQuery(params, { sorts: Object.keys(sorts) });
  const { rows, total } = pageInMemory(chosen ? all.filter(chosen.holds) : all, query, {
    text: (view) => [view.reference, partnerNames(view), ...view.partners].join(' '),
    sorts,
  });
  return (
    <>
      <PageHeader
        title="Agreements"
        description="The terms on which each partner roams, from first draft to launch."
        actions={
          MANAGERS.includes(ctx.actor.role) && (
            <ButtonLink href="/agreements/new" variant="primary">
              <Plus /> New agreement
            </ButtonLink>
          )
        }
      />
      {all.length > 0 && (
        <StatGrid>
          {VIEWS.map((view) => (
            <Stat
              key={view.key}
              label={view.label}
              value={all.filter(view.holds).length}
              active={view === chosen}
              href={filterHref(params, { view: view === chosen ? null : view.key })}
            />
          ))}
        </StatGrid>
      )}
      <DataTable
        refused={refused}
        label="Agreements"
        search="Reference or partner"
        defaultSort="reference"
        total={total}
        columns={AGREEMENT_COLUMNS.map((column) => ({ ...column, sortable: column.key in sorts }))}
        rows={rows.map(agreementRow)}
        empty={
          <EmptyState icon={FileSignature} title={all.length > 0 ? 'None of these' : 'No agreements yet'}>
            {all.length > 0
              ? 'Choose the card again to see them all.'
              : 'Add a partner and draft one, or upload a set-up file.'}
          </EmptyState>
        }
      />
    </>
  );
}
