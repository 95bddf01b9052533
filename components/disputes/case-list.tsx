import { CircleCheck, Scale } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Count,
  DayText,
  EmptyState,
  filterHref,
  formatAmount,
  hrefWith,
  ListTable,
  Notice,
  Stat,
  StatGrid,
  TextLink,
  type Cells,
  type Params,
} from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import {
  caseList,
  listDisputingPartners,
  sumInDispute,
  viewOf,
  type CaseSummary,
  type CaseView,
} from '@/lib/clearing/disputes/list-cases';
import { casePath, sideOf } from '@/lib/clearing/disputes/cases/sides';
import { CaseStatus } from './case-status';

export const CASE_CELLS: Cells<CaseSummary> = {
  title: ({ title, subject }) => (
    <span className="block min-w-44">
      {title} <span className="block text-xs text-muted">{subject}</span>
    </span>
  ),
  sessions: ({ fileId, sessions }) => (fileId === null ? 'Invoice' : <Count value={sessions} />),
  status: (dispute) => <CaseStatus dispute={dispute} />,
  due: ({ outcome, dueOn }) => !outcome && <DayText value={dueOn} />,
};

export async function CaseList({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const side = sideOf(ctx.actor);
  const list = caseList(ctx);
  const page = await list.page(params);
  const [counts, inDispute, partners] = await Promise.all([
    list.countEach('view', page.filters),
    sumInDispute(ctx, page.filters),
    side === 'us' ? listDisputingPartners(ctx) : undefined,
  ]);
  const view = viewOf(page.filters);
  const card = (name: CaseView): { value: ReactNode; href: string; active: boolean } => ({
    value: <Count value={counts[name]} />,
    href: filterHref(params, { view: name }),
    active: view === name,
  });
  const empty =
    counts.all === 0 ? (
      <EmptyState icon={Scale} title="No disputes">
        When an answer rejects sessions, a case opens here for each cause. You can also open one from a file or an
        invoice.
      </EmptyState>
    ) : (
      <EmptyState icon={CircleCheck} title={view === 'closed' ? 'None closed yet' : 'Nothing waits here'}>
        Choose another card above to see the other cases.
      </EmptyState>
    );
  return (
    <>
      {page.filters.file && (
        <Notice
          tone="info"
          actions={<TextLink href={hrefWith(params, { file: null, page: null })}>Show all files</TextLink>}
        >
          Only the cases of one file are shown.
        </Notice>
      )}
      <StatGrid>
        <Stat
          label="Open"
          {...card('open')}
          hint={inDispute.map(({ amount, currency }) => (
            <div key={currency}>{formatAmount(amount, currency)}</div>
          ))}
        />
        <Stat label="Your turn" {...card('yours')} tone={counts.yours > 0 ? 'warning' : 'neutral'} />
        <Stat label="Their turn" {...card('theirs')} />
        <Stat label="Overdue" {...card('overdue')} tone={counts.overdue > 0 ? 'danger' : 'neutral'} />
        {(counts.finance > 0 || view === 'finance') && <Stat label="With finance" {...card('finance')} tone="info" />}
        <Stat label="Closed" {...card('closed')} />
      </StatGrid>
      <ListTable
        label="Disputes"
        page={page}
        href={({ id }) => casePath(side, id)}
        cells={{
          ...CASE_CELLS,
          partner: ({ partner }) => partners?.find(({ value }) => value === partner)?.label ?? partner,
        }}
        options={{ partner: partners }}
        exportHref="/api/disputes/export"
        empty={empty}
      />
    </>
  );
}
