import type { ReactNode } from 'react';
import { PAYABLE_COLOR, RECEIVABLE_COLOR } from '@/components/netting/diverging-chart';
import { Card, filterHref, type Params } from '@/components/ui';
import { shortPeriod } from '@/components/ui/basics/format';
import { BarChart } from '@/components/ui/charts/bar-chart';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, round, type Decimal } from '@/lib/core/money/decimal';
import type { Report, ReportRow } from '@/lib/settlement/reports/build-report';
import type { Dimension } from '@/lib/settlement/reports/report-view';

const LARGEST_SHOWN = 8;

const SERIES = [
  { key: 'revenue', label: 'Revenue', color: RECEIVABLE_COLOR },
  { key: 'cost', label: 'Cost', color: PAYABLE_COLOR },
];

/** A click on a column narrows the page to it, and a second click widens it again. */
export function ReportCharts({ report, params }: { report: Report; params: Params }): ReactNode {
  const { view, currency } = report;
  const other = view.by === 'month' ? 'partner' : view.by;
  const turnover = ({ revenue, cost }: ReportRow): Decimal => add(revenue, cost);
  const all = report.series(other).toSorted((a, b) => compare(turnover(b), turnover(a)));

  const chart = (by: Dimension, title: string, rows: ReportRow[]): ReactNode => (
    <Card title={title}>
      <BarChart
        label={title}
        unit={currency}
        height={200}
        series={SERIES}
        data={rows.map(({ key, label, revenue, cost }) => ({
          label: by === 'month' ? shortPeriod(key) : by === 'partner' ? key : label,
          values: { revenue: round(revenue, currencyPlaces(currency)), cost: round(cost, currencyPlaces(currency)) },
          href: filterHref(params, { [by]: view.only[by] === key ? null : key }),
          isFaded: (view.only[by] ?? key) !== key,
        }))}
      />
    </Card>
  );
  return (
    <div className="grid gap-4 lg:grid-cols-2">
      {chart('month', 'By month', report.series('month'))}
      {chart(
        other,
        `By ${other}${all.length > LARGEST_SHOWN ? `: the ${LARGEST_SHOWN} largest` : ''}`,
        all.slice(0, LARGEST_SHOWN),
      )}
    </div>
  );
}
