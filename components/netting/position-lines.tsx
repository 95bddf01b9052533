import type { ReactNode } from 'react';
import { Amount, Badge, Card, formatBytes, formatPeriod, plural, Table, TextLink, type Row } from '@/components/ui';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { add } from '@/lib/core/money/decimal';
import type { Position } from '@/lib/settlement/books/position';

const TITLES = { inbound: 'Receivable', outbound: 'Payable' };

/** Every line behind one direction's figure, in the agreement's currency. */
export function PositionLines({
  positions,
  direction,
  base,
}: {
  positions: Position[];
  direction: Direction;
  base: string;
}): ReactNode {
  const rows = positions.flatMap((position) => {
    const { period, partner, currency, decimalPlaces } = position;
    const side = position[direction];
    const line = (item: ReactNode, charge: string, tax: string): Row['cells'] => ({
      month: formatPeriod(period),
      item,
      tax: <Amount value={tax} places={decimalPlaces} className="text-muted" />,
      total: <Amount value={add(charge, tax)} currency={currency} places={decimalPlaces} />,
    });
    const sessions = (
      <TextLink href={`${base}/files?partner=${partner}&period=${period}`}>
        {plural(side.sessions, 'session')}, {formatBytes(side.bytes)}
      </TextLink>
    );
    return [
      ...(side.sessions > 0 ? [line(sessions, side.charges, side.taxes)] : []),
      ...side.terms.map(({ description, charge, tax }) => line(description, charge, tax)),
      ...side.adjustments.map(({ reason, originPeriod, pending, charge, tax }) =>
        line(
          <>
            {originPeriod && originPeriod !== period ? (
              <TextLink href={`?period=${originPeriod}&partner=${partner}`}>{reason}</TextLink>
            ) : (
              reason
            )}{' '}
            <Badge tone="info">{pending ? 'Live adjustment' : 'Adjustment'}</Badge>
          </>,
          charge,
          tax,
        ),
      ),
    ];
  });
  return (
    <Card flush title={TITLES[direction]}>
      <Table
        label={TITLES[direction]}
        columns={[
          ...(positions.length > 1 ? [{ key: 'month', header: 'Month' }] : []),
          { key: 'item', header: 'Item', wrap: true },
          { key: 'tax', header: 'Of which tax', align: 'right', hideBelow: 'sm' },
          { key: 'total', header: 'Amount', align: 'right' },
        ]}
        rows={rows.map((cells, id) => ({ id, cells }))}
        empty={`Nothing is ${TITLES[direction].toLowerCase()}.`}
      />
    </Card>
  );
}
