import type { ReactNode } from 'react';
import { Amount, Badge, Card, Progress, Table } from '@/components/ui';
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

export function Commitments({ report }: { report: NettingReport }): ReactNode {
  if (report.commitments.length === 0) return null;
  const names = new Map(report.rows.map((row) => [row.partner, row.name]));
  return (
    <Card flush title="Commitments" description="Charges without tax. A shortfall is added once the month has ended.">
      <Table
        label="Commitments"
        columns={[
          { key: 'who', header: 'Commitment' },
          { key: 'progress', header: 'Progress' },
          { key: 'reached', header: 'Reached', align: 'right' },
          { key: 'committed', header: 'Committed', align: 'right' },
          { key: 'outlook', header: 'Outlook' },
        ]}
        rows={report.commitments.map((commitment, id) => {
          const { partner, direction, currency, places, reached, committed } = commitment;
          const who = direction === 'inbound' ? `${names.get(partner)} to us` : `Ours to ${names.get(partner)}`;
          const cells = {
            who,
            progress: (
              <div className="w-40">
                <Progress label={who} value={Number(reached) / (Number(committed) || 1)} />
              </div>
            ),
            reached: <Amount value={reached} currency={currency} places={places} />,
            committed: <Amount value={committed} currency={currency} places={places} />,
            outlook: <Outlook {...commitment} />,
          };
          return { id, cells };
        })}
      />
    </Card>
  );
}
