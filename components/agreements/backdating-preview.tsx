import type { ReactNode } from 'react';
import { Amount, Card, Count, formatPeriod, plural, Table } from '@/components/ui';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';
import type { Context } from '@/lib/core/auth/actor';
import { add } from '@/lib/core/money/decimal';
import { previewOnce } from './signing-effects';

export async function BackdatingPreview({ ctx, view }: { ctx: Context; view: AgreementCopy }): Promise<ReactNode> {
  const { files, archived, lines, monthly } = await previewOnce(ctx, view.id);
  if (files === 0 && monthly.length === 0) return null;
  const rows = [...lines, ...monthly].sort((a, b) => a.period.localeCompare(b.period));
  const leftOut = archived > 0 ? ` ${plural(archived, 'file')} in the archive cannot be re-priced.` : '';
  return (
    <Card
      title="This version is backdated"
      description={`It reaches back into ${plural(files, 'file')} already billed. Their figures stand; signing posts these differences as adjustments, in the next open month where one is closed.${leftOut}`}
      flush
    >
      <Table
        label="Adjustments on signing"
        columns={[
          { key: 'period', header: 'Month' },
          { key: 'bill', header: 'Bill', wrap: true },
          { key: 'sessions', header: 'Sessions', align: 'right', hideBelow: 'sm' },
          { key: 'charge', header: 'Charges', align: 'right', hideBelow: 'md' },
          { key: 'tax', header: 'Tax', align: 'right', hideBelow: 'md' },
          { key: 'total', header: 'Adjustment', align: 'right' },
        ]}
        rows={rows.map((line, id) => {
          const { partner, direction, period, currency, sessions, charge, tax } = line;
          const isMonthly = monthly.includes(line);
          const [from, to] = (direction === 'inbound' ? [view.self, partner] : [partner, view.self]).map(
            (code) => view.names[code],
          );
          return {
            id,
            cells: {
              period: formatPeriod(period),
              bill: `${isMonthly ? 'Monthly terms' : 'Sessions'}, from ${from} to ${to}`,
              sessions: isMonthly ? null : <Count value={sessions} />,
              charge: <Amount value={charge} currency={currency} signed />,
              tax: <Amount value={tax} currency={currency} signed />,
              total: <Amount value={add(charge, tax)} currency={currency} signed className="font-semibold" />,
            },
          };
        })}
        empty="No billed session changes its price."
      />
    </Card>
  );
}
