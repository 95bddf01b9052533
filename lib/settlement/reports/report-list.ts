import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import {
  exportFormatSchema,
  exportTable,
  type ExportColumn,
  type ExportedTable,
} from '@/lib/core/io/export/export-table';
import { computed } from '@/lib/core/lists/computed';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { ListColumn, ValueType } from '@/lib/core/lists/definition';
import { alphabetical } from '@/lib/core/lists/order';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, type Decimal } from '@/lib/core/money/decimal';
import { requireComplete, type Report, type ReportRow } from './build-report';
import { DIMENSIONS } from './report-view';

const COMPARED = { before: 'period before', yearBefore: 'year before' } as const;
const AMOUNTS = { revenue: 'Revenue', cost: 'Cost', margin: 'Margin' } as const;

function exportedColumnsOf({ view, currency, months }: Report): ExportColumn<ReportRow>[] {
  const figure = (header: string, value: ExportColumn<ReportRow>['value']): ExportColumn<ReportRow> => ({
    header,
    value,
    numeric: true,
  });
  const amounts = Object.keys(AMOUNTS) as (keyof typeof AMOUNTS)[];
  return [
    { header: DIMENSIONS[view.by], value: (row) => row.label },
    { header: 'Key', value: (row) => row.key },
    { header: 'From', value: (row) => (view.by === 'month' && row.key) || months[0] },
    { header: 'To', value: (row) => (view.by === 'month' && row.key) || months.at(-1) },
    { header: 'Currency', value: () => currency },
    ...amounts.map((key) => figure(AMOUNTS[key], (row) => row[key])),
    figure('Inbound bytes', (row) => row.inboundBytes),
    figure('Outbound bytes', (row) => row.outboundBytes),
    figure('Inbound sessions', (row) => row.inboundSessions),
    figure('Outbound sessions', (row) => row.outboundSessions),
    figure('Revenue per MB', (row) => row.revenuePerMegabyte),
    figure('Cost per MB', (row) => row.costPerMegabyte),
    ...(['before', 'yearBefore'] as const).flatMap((then) =>
      amounts.map((key) => figure(`${AMOUNTS[key]}, ${COMPARED[then]}`, (row) => row[then]?.[key])),
    ),
  ];
}

export function exportReport(report: Report, format: unknown = 'xlsx'): ExportedTable {
  const { view, months, rows, total } = requireComplete(report);
  const name = `report-by-${view.by}-${[...new Set([months[0], months.at(-1)])].join('-to-')}`;
  return exportTable(
    { name, rows: [...rows, total], columns: exportedColumnsOf(report) },
    validate(exportFormatSchema, format),
  );
}

export function reportList(ctx: Context, { rows, view, currency, months }: Report): List<ReportRow> {
  const { source, text, number } = computed(rows);
  const figure = (
    header: string,
    type: ValueType,
    of: (row: ReportRow) => Decimal | null,
    hideBelow?: 'md' | 'lg',
  ): ListColumn<ReportRow> => ({
    ...{ header, type, hideBelow },
    value: of,
    sort: number(of),
  });
  return defineList(ctx.db, {
    ...source,
    id: ({ key }) => key,
    money: () => ({ currency: null, places: currencyPlaces(currency) }),
    defaultSort: view.by === 'month' ? '-label' : '-revenue',
    columns: {
      label: {
        header: DIMENSIONS[view.by],
        sort: alphabetical(text((row) => (view.by === 'month' ? row.key : row.label))),
      },
      revenue: figure('Revenue', 'amount', (row) => row.revenue),
      cost: figure('Cost', 'amount', (row) => row.cost),
      margin: figure('Margin', 'amount', (row) => row.margin),
      // Twelve months before are the year before.
      before:
        (view.by === 'month' || months.length !== 12) &&
        figure('Margin before', 'amount', (row) => row.before?.margin ?? null, 'md'),
      yearBefore: figure('Margin a year ago', 'amount', (row) => row.yearBefore?.margin ?? null, 'md'),
      bytes: figure('Volume', 'bytes', (row) => add(row.inboundBytes, row.outboundBytes), 'md'),
      sessions: figure('Sessions', 'count', (row) => String(row.inboundSessions + row.outboundSessions), 'lg'),
      revenuePerMegabyte: figure('Earned per MB', 'amount', (row) => row.revenuePerMegabyte, 'lg'),
      costPerMegabyte: figure('Paid per MB', 'amount', (row) => row.costPerMegabyte, 'lg'),
    },
  });
}
