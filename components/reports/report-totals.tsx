import type { ReactNode } from 'react';
import { Amount, Bytes, Stat, StatGrid } from '@/components/ui';
import { currencyPlaces } from '@/lib/core/money/currency';
import { abs, add, divide, isPositive, isZero, multiply, subtract, type Decimal } from '@/lib/core/money/decimal';
import { grouped } from '@/lib/core/text/wording';
import type { Report, ReportFigures } from '@/lib/settlement/reports/build-report';

type Key = 'revenue' | 'cost' | 'margin';

function changeOf(now: Decimal, then: Decimal | undefined): string {
  if (then === undefined || isZero(then)) return 'No figure for';
  const percent = divide(multiply(subtract(now, then), '100'), abs(then), 1);
  return `${isPositive(percent) ? '+' : ''}${grouped(percent)}% on`;
}

export function ReportTotals({ report: { total, currency, months } }: { report: Report }): ReactNode {
  const compared = (of: (figures: ReportFigures) => Decimal): ReactNode => (
    <>
      {months.length !== 12 && (
        <div>{changeOf(of(total), total.before ? of(total.before) : undefined)} the period before</div>
      )}
      <div>{changeOf(of(total), total.yearBefore ? of(total.yearBefore) : undefined)} the year before</div>
    </>
  );
  const amount = (label: string, key: Key): ReactNode => (
    <Stat
      label={label}
      value={<Amount value={total[key]} currency={currency} places={currencyPlaces(currency)} />}
      hint={compared((figures) => figures[key])}
    />
  );
  const volumeOf = ({ inboundBytes, outboundBytes }: ReportFigures): Decimal => add(inboundBytes, outboundBytes);
  return (
    <StatGrid>
      {amount('Revenue', 'revenue')}
      {amount('Cost', 'cost')}
      {amount('Margin', 'margin')}
      <Stat label="Volume" value={<Bytes value={volumeOf(total)} />} hint={compared(volumeOf)} />
    </StatGrid>
  );
}
