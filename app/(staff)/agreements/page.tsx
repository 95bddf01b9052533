import { FileSignature, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { AGREEMENT_CELLS } from '@/components/agreements/agreement-rows';
import { ButtonLink, EmptyState, filterHref, ListTable, PageHeader, Stat, StatGrid } from '@/components/ui';
import { agreementList } from '@/lib/contracts/agreements/agreement-list';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { TemplateList } from './template-list';

export const metadata = { title: 'Agreements' };

const VIEWS = {
  commercial: 'Commercial',
  negotiating: 'In negotiation',
  launching: 'Signed or testing',
  expiring: 'Near notice or expiry',
};

export default async function AgreementsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const params = await searchParams;
  const list = await agreementList(ctx);
  const [page, counts] = await Promise.all([list.page(params), list.countEach('view')]);
  const chosen = page.filters.view;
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
      {counts.all > 0 && (
        <StatGrid>
          {Object.entries(VIEWS).map(([view, label]) => (
            <Stat
              key={view}
              label={label}
              value={counts[view]}
              active={view === chosen}
              href={filterHref(params, { view: view === chosen ? null : view })}
            />
          ))}
        </StatGrid>
      )}
      <ListTable
        label="Agreements"
        page={page}
        cells={AGREEMENT_CELLS}
        href={({ id }) => `/agreements/${id}`}
        empty={
          <EmptyState icon={FileSignature} title={counts.all > 0 ? 'None of these' : 'No agreements yet'}>
            {counts.all > 0
              ? 'Choose the card again to see them all.'
              : 'Add a partner and draft one, or upload a set-up file.'}
          </EmptyState>
        }
      />
      <TemplateList ctx={ctx} />
    </>
  );
}
