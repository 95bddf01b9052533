import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { AskForChanges } from '@/components/agreements/signing-parts';
import { DealBadge } from '@/components/deals/deal-badge';
import {
  Amount,
  Card,
  DescriptionList,
  formatPeriod,
  FormDialog,
  Notice,
  PageHeader,
  Stat,
  StatGrid,
  Table,
} from '@/components/ui';
import { getMemberDeal, type MemberDeal } from '@/lib/contracts/agreements/deals/member-deal';
import { describeDeal } from '@/lib/contracts/agreements/terms/deal-terms';
import { currencyPlaces } from '@/lib/core/money/currency';
import { round, type Decimal } from '@/lib/core/money/decimal';
import { grouped } from '@/lib/core/text/wording';
import { periodOf } from '@/lib/core/time/calendar';
import { ownShareOf, type OwnShare } from '@/lib/settlement/deals/deal-outlook';
import { acceptDealAction, requestDealChangesAction } from '../../actions';

export const metadata = { title: 'Deal' };

function Proposal({ deal, hasBegun }: { deal: MemberDeal; hasBegun: boolean }): ReactNode {
  const { id, digest, host, reference } = deal;
  if (!deal.isAwaited)
    return (
      <Notice tone="success" title="You have accepted this deal">
        It is signed once the other members have accepted.
      </Notice>
    );
  const actions = (
    <>
      <AskForChanges host={host} action={requestDealChangesAction.bind(null, id)} />
      <FormDialog
        trigger="Accept"
        variant="primary"
        title={`Accept ${reference}?`}
        description="You sign it for your company. A signed deal never changes."
        action={acceptDealAction.bind(null, id, digest)}
        submit="Accept and sign"
      />
    </>
  );
  return (
    <Notice title={`${host} proposes this deal`} actions={actions}>
      Read its terms below.{hasBegun && ' Its term has begun, so it also prices traffic that has been billed.'}
    </Notice>
  );
}

function Share({ share, currency }: { share: OwnShare; currency: string }): ReactNode {
  const amount = (value: Decimal, signed?: boolean): ReactNode => (
    <Amount {...{ value, currency, signed }} places={currencyPlaces(currency)} />
  );
  return (
    <>
      <StatGrid>
        <Stat label="Your volume" value={`${grouped(round(share.megabytes, 0))} MB`} hint="Since the term began" />
        <Stat label="Cleared" value={amount(share.cleared)} hint="At the agreement’s prices" />
        <Stat label="Your share" value={amount(share.share)} hint="At the deal’s prices" />
        <Stat label="Still to adjust" value={amount(share.accrued, true)} hint="Without tax" />
      </StatGrid>
      <Card title="Adjustments" flush>
        <Table
          label="Adjustments"
          columns={[
            { key: 'month', header: 'Month' },
            { key: 'charge', header: 'Charges', align: 'right' },
            { key: 'tax', header: 'Tax', align: 'right' },
          ]}
          rows={share.posted.map(({ period, charge, tax }) => ({
            id: period,
            href: `/portal/netting?period=${period}`,
            cells: { month: formatPeriod(period), charge: amount(charge, true), tax: amount(tax, true) },
          }))}
          empty="No close has posted one yet."
        />
      </Card>
    </>
  );
}

export default async function MemberDealPage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const deal = await orNotFound(getMemberDeal(ctx, idParam((await params).id)));
  const share = await ownShareOf(ctx, deal.id);
  const thisMonth = periodOf(ctx.now());
  return (
    <>
      <PageHeader
        title={`Deal ${deal.reference}`}
        back={{ href: '/portal/agreement', label: 'Agreement' }}
        badge={<DealBadge {...{ deal, thisMonth }} />}
        description={`With ${deal.host} · ${deal.members > 1 ? `you are one of ${deal.members} members, whose volumes count together` : 'you are its only member'}`}
      />
      {deal.status === 'proposed' && <Proposal deal={deal} hasBegun={deal.terms.from <= thisMonth} />}
      <Card title="Terms">
        <DescriptionList columns={3} items={describeDeal(deal.terms, deal.host)} />
      </Card>
      {share && <Share share={share} currency={deal.terms.currency} />}
    </>
  );
}
