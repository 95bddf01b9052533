import type { ReactNode } from 'react';
import { StatusBadge } from '@/components/agreements/status-badge';
import { Badge, Card, Table } from '@/components/ui';
import type { MemberDeal } from '@/lib/contracts/agreements/deals/member-deal';
import { describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import type { Period } from '@/lib/core/time/calendar';

interface Props {
  deal: Pick<MemberDeal, 'status' | 'terms'>;
  thisMonth: Period;
}

export function DealBadge({ deal: { status, terms }, thisMonth }: Props): ReactNode {
  if (status === 'cancelled') return <Badge>Cancelled</Badge>;
  if (status !== 'signed' || thisMonth < terms.from) return <StatusBadge status={status} />;
  return thisMonth > terms.to ? <Badge>Ended</Badge> : <Badge tone="success">Running</Badge>;
}

interface LinksProps {
  deals: Omit<MemberDeal, 'members' | 'isAwaited'>[];
  pathOf: (id: number) => string;
  thisMonth: Period;
}

/** For the page of an agreement, whose prices a deal overrides. */
export function DealLinks({ deals, pathOf, thisMonth }: LinksProps): ReactNode {
  if (deals.length === 0) return null;
  return (
    <Card
      title="Deals"
      description="Sessions are cleared at the agreement’s prices. A deal then adjusts the month."
      flush
    >
      <Table
        label="Deals"
        columns={[
          { key: 'reference', header: 'Deal' },
          { key: 'term', header: 'Term', wrap: true },
          { key: 'status', header: 'Status' },
        ]}
        rows={deals.map((deal) => ({
          id: deal.id,
          href: pathOf(deal.id),
          cells: {
            reference: deal.reference,
            term: describeTerm(deal.terms),
            status: <DealBadge {...{ deal, thisMonth }} />,
          },
        }))}
      />
    </Card>
  );
}
