import type { ReactNode } from 'react';
import { Badge, Card, formatDay, ListTable, type Params } from '@/components/ui';
import type { DealView } from '@/lib/contracts/agreements/deals/get-deal';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import type { ListColumn } from '@/lib/core/lists/definition';
import { currencyPlaces } from '@/lib/core/money/currency';
import { round } from '@/lib/core/money/decimal';
import type { DealOutlook, MemberStanding } from '@/lib/settlement/deals/deal-outlook';

interface Props {
  ctx: Context;
  deal: DealView;
  outlook: DealOutlook;
  params: Params;
}

function Answer({ deal, partner }: { deal: DealView; partner: string }): ReactNode {
  const answer = deal.responses.findLast((each) => each.partner === partner && !each.lapsed);
  if (!answer) return deal.status === 'proposed' && <Badge tone="info">Awaited</Badge>;
  if (answer.kind === 'changes') return <Badge tone="warning">Asks for changes</Badge>;
  const when = `${answer.byName}, ${formatDay(answer.at)}`;
  return answer.blobId ? (
    <a download href={`/api/deals/${deal.id}/paper?response=${answer.id}`} className="text-accent hover:underline">
      {when}, on paper
    </a>
  ) : (
    when
  );
}

export async function DealMembers({ ctx, deal, outlook, params }: Props): Promise<ReactNode> {
  const { currency } = deal.terms;
  const isSigned = deal.signedAt !== null;
  const { source, text, number } = computed(outlook.members);
  const amount = (
    header: string,
    key: 'cleared' | 'share' | 'posted' | 'accrued',
  ): ListColumn<MemberStanding> | false =>
    isSigned && { header, type: 'amount', sort: number((member) => member[key]) };
  const list = defineList(ctx.db, {
    ...source,
    id: ({ partner }) => partner,
    money: () => ({ currency, places: currencyPlaces(currency) }),
    filters: {
      q: search(
        'Search members',
        text(({ partner }) => `${partner} ${deal.names[partner]}`),
      ),
    },
    columns: {
      name: { header: 'Member', value: ({ partner }) => deal.names[partner], wrap: true },
      answer: (deal.status === 'proposed' || deal.responses.some(({ lapsed }) => !lapsed)) && {
        header: 'Signature',
        wrap: true,
        hideBelow: isSigned ? 'lg' : undefined,
      },
      megabytes: isSigned && { header: 'MB', type: 'count', value: ({ megabytes }) => round(megabytes, 0) },
      cleared: amount('Cleared', 'cleared'),
      share: amount('Share', 'share'),
      posted: amount('Posted', 'posted'),
      accrued: amount('Accrual', 'accrued'),
    },
  });
  return (
    <Card flush title="Members" description="Each sees the terms and its own figures, and no other member’s.">
      <ListTable
        flush
        label="Members"
        page={await list.page(params)}
        href={({ partner }) => (isSigned ? `/netting?partner=${partner}` : `/partners/${partner}`)}
        cells={{ answer: ({ partner }) => <Answer {...{ deal, partner }} /> }}
      />
    </Card>
  );
}
