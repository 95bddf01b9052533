import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { DeadlineNotice, LaunchSteps, PlannedNotices, summaryOf } from '@/components/agreements/agreement-notices';
import { AgreementTabs, type ExtraTab } from '@/components/agreements/agreement-tabs';
import { StatusBadge } from '@/components/agreements/status-badge';
import { WhatIfPanel } from '@/components/agreements/what-if-panel';
import { DealLinks } from '@/components/deals/deal-badge';
import { HistoryTable } from '@/components/partners/history-table';
import { Notice, PageHeader, plural, TextLink } from '@/components/ui';
import { listDeals } from '@/lib/contracts/agreements/deals/get-deal';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { loadReadiness } from '@/lib/contracts/agreements/service/load-readiness';
import { isOpen } from '@/lib/contracts/agreements/service/readiness';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { periodFilter } from '@/lib/core/lists/filters';
import { countDiscardedEpc, historyOf, TRAFFIC_DAYS } from '@/lib/usage/traffic/partner-activity';
import { addMonths, dayOf, periodOf } from '@/lib/core/time/calendar';
import { NegotiationBar } from './negotiation-bar';
import { ReadinessPanel } from './readiness-panel';
import { ReuseCard } from './reuse-card';
import { ServicePanel, SuspendedMembers, WithdrawTermination } from './service-panel';
import { StatusActions } from './status-actions';

export const metadata = { title: 'Agreement' };

export default async function AgreementPage({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const view = await orNotFound(getAgreement(ctx, idParam((await params).id)));
  const query = await searchParams;
  const [allDeals, readiness, history, discarded] = await Promise.all([
    listDeals(ctx),
    loadReadiness(ctx, view.id),
    historyOf(ctx, [`agreement:${view.id}`]),
    countDiscardedEpc(ctx),
  ]);
  const openItems = readiness.items.filter(isOpen).length;
  const deals = allDeals.filter(
    ({ status, terms }) => status === 'signed' && terms.partners.some((code) => view.partners.includes(code)),
  );
  const manages = MANAGERS.includes(ctx.actor.role);
  const today = dayOf(ctx.now());
  const period = periodFilter.safeParse(query.period).data ?? addMonths(periodOf(today), -1);

  const extras: ExtraTab[] = [
    { key: 'service', label: 'Service', render: () => <ServicePanel {...{ ctx, view, manages, today }} /> },
    {
      key: 'readiness',
      label: 'Readiness',
      count: view.status === 'testing' ? openItems : undefined,
      render: () => <ReadinessPanel {...{ view, readiness, manages, today }} />,
    },
    { key: 'what-if', label: 'What if', render: (version) => <WhatIfPanel {...{ ctx, view, version, period }} /> },
    { key: 'terms', label: 'Commercial terms', render: (version) => manages && <ReuseCard {...{ view, version }} /> },
    { key: 'versions', label: 'Versions', render: () => <HistoryTable entries={history} /> },
    {
      key: 'technical',
      label: 'Technical terms',
      render: ({ terms }) =>
        terms.technical.eps && (
          <Notice>
            {plural(discarded, 'accounting record')} of 3GPP subscribers counted and discarded in the last{' '}
            {TRAFFIC_DAYS} days, across all partners.
          </Notice>
        ),
    },
  ];
  return (
    <>
      <PageHeader
        title={view.reference}
        back={{ href: '/agreements', label: 'Agreements' }}
        badge={<StatusBadge status={view.status} />}
        description={
          <>
            {view.partners.map((code) => (
              <span key={code}>
                <TextLink href={`/partners/${code}`}>{view.names[code]}</TextLink> ·{' '}
              </span>
            ))}
            {summaryOf(view)}
          </>
        }
        actions={manages && <StatusActions view={view} today={today} openItems={openItems} />}
      />
      <LaunchSteps status={view.status} />
      <DeadlineNotice view={view} />
      <PlannedNotices view={view} withdraw={manages && <WithdrawTermination view={view} />} />
      <SuspendedMembers {...{ view, manages, today }} />
      <NegotiationBar ctx={ctx} view={view} />
      <DealLinks deals={deals} pathOf={(id) => `/deals/${id}`} thisMonth={periodOf(today)} />
      <AgreementTabs ctx={ctx} view={view} params={query} extras={extras} />
    </>
  );
}
