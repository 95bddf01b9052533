import { Handshake, Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { DealBadge } from '@/components/deals/deal-badge';
import { Badge, ButtonLink, EmptyState, ListTable, PageHeader, plural } from '@/components/ui';
import { shortPeriod } from '@/components/ui/basics/format';
import { listDeals, type DealView } from '@/lib/contracts/agreements/deals/get-deal';
import { MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { alphabetical } from '@/lib/core/lists/order';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isPositive } from '@/lib/core/money/decimal';
import { periodOf } from '@/lib/core/time/calendar';
import { dealOutlooks, type DealOutlook } from '@/lib/settlement/deals/deal-outlook';

export const metadata = { title: 'Deals' };

function Course({ outlook }: { outlook: DealOutlook | undefined }): ReactNode {
  if (!outlook || !isPositive(outlook.shortfall)) return null;
  return <Badge tone="warning">{outlook.forecast ? 'Heading short' : 'Fell short'}</Badge>;
}

export default async function DealsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const all = await listDeals(ctx);
  const signed = all.filter(({ status }) => status === 'signed');
  const outlooks = await dealOutlooks(ctx, signed);
  const outlookOf = (deal: DealView): DealOutlook | undefined => outlooks[signed.indexOf(deal)];
  const membersOf = ({ group, terms: { partners }, names }: DealView): string =>
    partners.length === 1 ? names[partners[0]] : `${plural(partners.length, 'partner')}${group ? ` of ${group}` : ''}`;
  const { source, text } = computed(all);
  const list = defineList(ctx.db, {
    ...source,
    filters: {
      q: search(
        'Reference, group or member',
        text((deal) => [deal.reference, deal.group, ...Object.entries(deal.names).flat()].join(' ')),
      ),
    },
    money: ({ terms: { currency } }) => ({ currency, places: currencyPlaces(currency) }),
    columns: {
      reference: { header: 'Reference', sort: alphabetical(text((deal) => deal.reference)) },
      members: { header: 'Members', value: membersOf, wrap: true },
      status: { header: 'Status' },
      direction: {
        header: 'Direction',
        value: ({ terms }) => (terms.direction === 'inbound' ? 'We bill' : 'They bill'),
        hideBelow: 'md',
      },
      term: {
        header: 'Term',
        value: ({ terms }) => `${shortPeriod(terms.from)} to ${shortPeriod(terms.to)}`,
        sort: text((deal) => deal.terms.to),
      },
      value: { header: 'Value to date', type: 'amount', value: (deal) => outlookOf(deal)?.now.value },
      commitment: { header: 'Commitment', type: 'amount', value: ({ terms }) => terms.commitment, hideBelow: 'md' },
    },
  });
  return (
    <>
      <PageHeader
        title="Deals"
        description="Prices and commitments for a group of partners, over a term."
        actions={
          MANAGERS.includes(ctx.actor.role) && (
            <ButtonLink href="/deals/new" variant="primary">
              <Plus /> New deal
            </ButtonLink>
          )
        }
      />
      <ListTable
        label="Deals"
        page={await list.page(await searchParams)}
        href={({ id }) => `/deals/${id}`}
        cells={{
          status: (deal) => (
            <span className="flex gap-1.5">
              <DealBadge deal={deal} thisMonth={periodOf(ctx.now())} />
              <Course outlook={outlookOf(deal)} />
            </span>
          ),
        }}
        empty={
          <EmptyState icon={Handshake} title="No deals yet">
            Draft one to see what it would come to on the last twelve months’ traffic.
          </EmptyState>
        }
      />
    </>
  );
}
