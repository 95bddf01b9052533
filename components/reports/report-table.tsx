import type { ReactNode } from 'react';
import {
  Amount,
  Bytes,
  Count,
  EmptyState,
  filterHref,
  formatAmount,
  hrefWith,
  ListTable,
  Tabs,
  TextLink,
  type Params,
} from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { MAX_MONTHS } from '@/lib/settlement/netting/netting-report';
import { describeConversion, type Report, type ReportRow } from '@/lib/settlement/reports/build-report';
import { EARLIER_SYSTEM } from '@/lib/settlement/reports/report-lines';
import { reportList } from '@/lib/settlement/reports/report-list';
import { DIMENSION_KEYS } from '@/lib/settlement/reports/report-view';

interface Props {
  ctx: Context;
  report: Report;
  params: Params;
}

function nettingHref({ currency }: Report, months: Period[], partner: string | undefined): string {
  return `/netting${hrefWith({}, { period: months.at(-1), months: months.length > 1 ? months.length : null, partner, in: currency })}`;
}

/** To netting, once the row is one that netting can show. Until then, one level down. */
function drillHref(report: Report, { key }: ReportRow, params: Params): string {
  const { by, only } = report.view;
  const months = by === 'month' ? [key] : report.months;
  const partner = by === 'partner' ? key : only.partner;
  const isNetted = partner !== undefined || (by === 'month' && !only.group && !only.country && !only.plan);
  if (isNetted && months.length <= MAX_MONTHS) return nettingHref(report, months, partner);
  return filterHref(params, { [by]: key, by: partner ? 'month' : 'partner', sort: null });
}

export async function ReportTable({ ctx, report, params }: Props): Promise<ReactNode> {
  const { total, view, currency, netted, months, source } = report;
  const places = currencyPlaces(currency);
  const price = (value: Decimal | null): ReactNode => <Amount value={value} places={places + 3} />;
  const amount = (value: Decimal | undefined): ReactNode => <Amount value={value} places={places} />;
  const isInNetting = months.length <= MAX_MONTHS && !view.only.group && !view.only.country;
  const hasPast = source.lines.some(({ plan, month }) => plan === EARLIER_SYSTEM && months.includes(month));
  return (
    <>
      <Tabs
        label="Rows of the report"
        items={DIMENSION_KEYS.map((by) => ({
          label: `By ${by}`,
          href: filterHref(params, { by, sort: null }),
          active: by === view.by,
        }))}
      />
      <ListTable
        label="Report"
        page={await reportList(ctx, report).page(params)}
        href={(row) => drillHref(report, row, params)}
        cells={{
          revenuePerMegabyte: (row) => price(row.revenuePerMegabyte),
          costPerMegabyte: (row) => price(row.costPerMegabyte),
        }}
        footer={{
          label: `In all, in ${currency}`,
          ...{ revenue: amount(total.revenue), cost: amount(total.cost), margin: amount(total.margin) },
          ...{ before: amount(total.before?.margin), yearBefore: amount(total.yearBefore?.margin) },
          bytes: <Bytes value={add(total.inboundBytes, total.outboundBytes)} />,
          sessions: <Count value={total.inboundSessions + total.outboundSessions} />,
          ...{ revenuePerMegabyte: price(total.revenuePerMegabyte), costPerMegabyte: price(total.costPerMegabyte) },
        }}
        empty={
          <EmptyState title="Nothing was billed in these months">Choose other months, or clear a day first.</EmptyState>
        }
      />
      <p className="max-w-4xl text-xs/5 text-muted">
        {describeConversion(report)}{' '}
        {netted && report.rows.length > 0 && (
          <>
            With tax{hasPast && ', and without the earlier system’s months'},{' '}
            {isInNetting ? (
              <TextLink href={nettingHref(report, months, view.only.partner)}>netting</TextLink>
            ) : (
              'netting'
            )}{' '}
            has {formatAmount(netted.receivable, currency)} receivable and {formatAmount(netted.payable, currency)}{' '}
            payable.
          </>
        )}
      </p>
    </>
  );
}
