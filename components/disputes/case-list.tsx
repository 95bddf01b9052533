import { CircleCheck, Scale } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  Amount,
  Count,
  DataTable,
  DayText,
  EmptyState,
  filterHref,
  formatAmount,
  hrefWith,
  Notice,
  param,
  Stat,
  StatGrid,
  TextLink,
  type Column,
  type Params,
  type Row,
} from '@/components/ui';
import type { Side } from '@/db/schema/disputes';
import type { CaseList as Cases, CaseSummary, CaseView } from '@/lib/clearing/disputes/list-cases';
import { casePath } from '@/lib/clearing/disputes/cases/sides';
import { caseNumber } from '@/lib/clearing/disputes/cases/wording';
import type { RefusedFilters } from '@/lib/core/lists/filters';
import { CaseStatus } from './case-status';

export function caseColumns(side: Side): Column[] {
  return [
    { key: 'id', header: 'Case', bare: true, sortable: true },
    ...(side === 'us' ? [{ key: 'partner', header: 'Partner', bare: true, sortable: true }] : []),
    { key: 'title', header: 'Cause', wrap: true },
    { key: 'side', header: 'Side', hideBelow: 'lg' },
    { key: 'sessions', header: 'Sessions', align: 'right', sortable: true, hideBelow: 'md' },
    { key: 'amount', header: 'Billed', align: 'right', sortable: true },
    { key: 'status', header: 'Status' },
    { key: 'due', header: 'Due', sortable: true },
  ];
}

export function caseRow(side: Side, dispute: CaseSummary, partnerName?: string): Row {
  return {
    id: dispute.id,
    href: casePath(side, dispute.id),
    cells: {
      id: caseNumber(dispute.id),
      partner: partnerName ?? dispute.partner,
      title: (
        <span className="block min-w-44">
          {dispute.title} <span className="block text-xs text-muted">{dispute.subject}</span>
        </span>
      ),
      side: dispute.youBill ? 'Receivable' : 'Payable',
      sessions: dispute.fileId === null ? 'Invoice' : <Count value={dispute.sessions} />,
      amount: <Amount value={dispute.amount} currency={dispute.currency} places={dispute.decimalPlaces} />,
      status: <CaseStatus dispute={dispute} />,
      due: !dispute.outcome && <DayText value={dispute.dueOn} />,
    },
  };
}

interface CaseListProps {
  side: Side;
  list: Cases;
  params: Params;
  refused: RefusedFilters;
  partners?: { value: string; label: string }[];
}

export function CaseList({ side, list, params, refused, partners }: CaseListProps): ReactNode {
  const { view, counts, cases, inDispute } = list;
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
      {param(params, 'file') && (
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
      <DataTable
        label="Disputes"
        columns={caseColumns(side)}
        rows={cases.map((dispute) =>
          caseRow(side, dispute, partners?.find(({ value }) => value === dispute.partner)?.label),
        )}
        total={counts[view]}
        search="Search cause, file or case"
        filters={partners && [{ key: 'partner', label: 'Partner', options: partners }]}
        refused={refused}
        exportHref="/api/disputes/export"
        defaultSort={view === 'closed' || view === 'all' ? '-id' : 'due'}
        empty={empty}
      />
    </>
  );
}
