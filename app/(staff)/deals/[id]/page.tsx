import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { DealBadge } from '@/components/deals/deal-badge';
import { DealProgress } from '@/components/deals/deal-progress';
import { DealTrial } from '@/components/deals/deal-trial';
import { HistoryTable } from '@/components/partners/history-table';
import { Amount, Card, cn, DescriptionList, Notice, PageHeader, plural } from '@/components/ui';
import { obstaclesTo } from '@/lib/contracts/agreements/deals/check-deal';
import { changesAskedOf, getDeal } from '@/lib/contracts/agreements/deals/get-deal';
import { describeDeal, describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { isZero } from '@/lib/core/money/decimal';
import { periodOf } from '@/lib/core/time/calendar';
import { dealOutlooks } from '@/lib/settlement/deals/deal-outlook';
import { historyOf } from '@/lib/usage/traffic/partner-activity';
import { DealActions } from './deal-actions';
import { DealMembers } from './deal-members';

export const metadata = { title: 'Deal' };

export default async function DealPage({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const deal = await orNotFound(getDeal(ctx, idParam((await params).id)));
  const query = await searchParams;
  const { status, terms, signedAt } = deal;
  const [[outlook], obstacles, history] = await Promise.all([
    dealOutlooks(ctx, [deal]),
    signedAt ? [] : obstaclesTo(ctx.db, deal),
    historyOf(ctx, [`deal:${deal.id}`]),
  ]);
  const request = changesAskedOf(deal);
  const backdating = !signedAt && obstacles.length === 0 && !isZero(outlook.accrued) && (
    <Notice tone="warning" title="Its term has begun">
      On the traffic so far, signing it changes what {terms.direction === 'inbound' ? 'we bill' : 'we pay'} by{' '}
      <Amount value={outlook.accrued} currency={terms.currency} signed />, before tax. Closed months stay closed.
    </Notice>
  );
  return (
    <>
      <PageHeader
        title={deal.reference}
        back={{ href: '/deals', label: 'Deals' }}
        badge={<DealBadge deal={deal} thisMonth={periodOf(ctx.now())} />}
        description={`${plural(terms.partners.length, 'member')}${deal.group ? ` of ${deal.group}` : ''} · ${describeTerm(terms)}`}
        actions={
          MANAGERS.includes(ctx.actor.role) && (
            <DealActions {...{ deal, backdating }} isSignable={!signedAt && obstacles.length === 0} />
          )
        }
      />
      {request && (
        <Notice tone="warning" title={`${deal.names[request.partner] ?? request.partner} asks for changes`}>
          <p className="whitespace-pre-line">{request.note}</p>
        </Notice>
      )}
      {obstacles.length > 0 && (
        <Notice tone="warning" title="It cannot be signed as it stands">
          {obstacles.map((obstacle) => (
            <p key={obstacle}>{obstacle}</p>
          ))}
        </Notice>
      )}
      {status === 'signed' && <DealProgress {...{ deal, outlook }} />}
      <div className={cn('grid items-start gap-4', !signedAt && 'xl:grid-cols-[minmax(0,2fr)_minmax(0,3fr)]')}>
        <Card title="Terms">
          <DescriptionList columns={signedAt ? 3 : 1} items={describeDeal(terms, deal.host)} />
        </Card>
        {!signedAt && (
          <div className="min-w-0 space-y-4">
            <DealTrial {...{ ctx, deal }} params={query} />
          </div>
        )}
      </div>
      <DealMembers {...{ ctx, deal, outlook }} params={query} />
      <HistoryTable entries={history} />
    </>
  );
}
