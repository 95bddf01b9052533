import type { ReactNode } from 'react';
import { Amount, Badge, Card, ListTable, Progress, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList } from '@/lib/core/lists/define-list';
import { compare, subtract } from '@/lib/core/money/decimal';
import type { NettingReport } from '@/lib/settlement/netting/netting-report';
import type { Commitment } from '@/lib/settlement/netting/outlook';

function Outlook({ committed, reached, forecast, currency, places }: Commitment): ReactNode {
  if (compare(reached, committed) >= 0) return <Badge tone="success">Met</Badge>;
  if (forecast && compare(forecast, committed) >= 0) return <Badge tone="info">On course</Badge>;
  return (
    <>
      <Badge tone="warning">{forecast ? 'Heading short' : 'Short'}</Badge> by{' '}
      <Amount value={subtract(committed, forecast ?? reached)} currency={currency} places={places} />
    </>
  );
}

export async function Commitments({
  ctx,
  report,
  params,
}: {
  ctx: Context;
  report: NettingReport;
  params: Params;
}): Promise<ReactNode> {
  if (report.commitments.length === 0) return null;
  const names = new Map(report.rows.map((row) => [row.partner, row.name]));
  const who = ({ partner, direction }: Commitment): string =>
    direction === 'inbound' ? `${names.get(partner)} to us` : `Ours to ${names.get(partner)}`;
  const { source, text } = computed(report.commitments);
  const list = defineList(ctx.db, {
    ...source,
    prefix: 'commitments.',
    filters: { q: search('Search commitments', text(who)) },
    money: ({ currency, places }) => ({ currency, places }),
    columns: {
      who: { header: 'Commitment', value: who },
      progress: { header: 'Progress' },
      reached: { header: 'Reached', type: 'amount' },
      committed: { header: 'Committed', type: 'amount' },
      outlook: { header: 'Outlook' },
    },
  });
  return (
    <Card flush title="Commitments" description="Charges without tax. A shortfall is added once the month has ended.">
      <ListTable
        flush
        label="Commitments"
        page={await list.page(params)}
        cells={{
          progress: (commitment) => (
            <div className="w-40">
              <Progress
                label={who(commitment)}
                value={Number(commitment.reached) / (Number(commitment.committed) || 1)}
              />
            </div>
          ),
          outlook: (commitment) => <Outlook {...commitment} />,
        }}
      />
    </Card>
  );
}
