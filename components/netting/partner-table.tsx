import type { ReactNode } from 'react';
import { Amount, DataTable, filterHref, pageInMemory, readTableQuery, type Column, type Params } from '@/components/ui';
import { totalsOf, type Figures, type Totals } from '@/lib/settlement/figures';
import type { NettingReport, NettingRow } from '@/lib/settlement/netting-report';

const AMOUNTS = [
  ['receivable', 'Receivable'],
  ['payable', 'Payable'],
  ['net', 'Net'],
  ['disputedReceivable', 'Disputed receivable'],
  ['disputedPayable', 'Disputed payable'],
] as const;

function amountCells(figures: Figures, forecast: Figures | null): Record<string, ReactNode> {
  const totals = totalsOf(figures);
  const cell = (value: string | undefined, key: keyof Totals): ReactNode => (
    <Amount
      value={value}
      currency={figures.currency}
      places={figures.places}
      signed={key === 'net'}
      className={Number(value) === 0 ? 'text-muted' : key === 'net' ? 'font-semibold' : undefined}
    />
  );
  return {
    ...Object.fromEntries(AMOUNTS.map(([key]) => [key, cell(totals[key], key)])),
    forecast: forecast && (
      <Amount value={totalsOf(forecast).net} currency={forecast.currency} places={forecast.places} signed />
    ),
  };
}

export function PartnerTable({ report, params }: { report: NettingReport; params: Params }): ReactNode {
  const query = readTableQuery(params, { sorts: ['partner', ...AMOUNTS.map(([key]) => key)] });
  // Amounts sort by their worth in the reporting currency.
  const byAmount = AMOUNTS.map(([key]) => [key, (row: NettingRow) => row.reported && totalsOf(row.reported)[key]]);
  const { rows, total } = pageInMemory(report.rows, query, {
    text: (row) => `${row.partner} ${row.name}`,
    sorts: { partner: (row) => row.name, ...Object.fromEntries(byAmount) },
  });
  const columns: Column[] = [
    { key: 'partner', header: 'Partner', sortable: true },
    ...AMOUNTS.map(([key, header]): Column => ({
      key,
      header,
      align: 'right',
      sortable: true,
      hideBelow: key.startsWith('disputed') ? 'sm' : undefined,
    })),
    ...(report.forecast ? [{ key: 'forecast', header: 'Forecast net', align: 'right', hideBelow: 'sm' } as const] : []),
  ];
  return (
    <DataTable
      label="Netting by partner"
      columns={columns}
      defaultSort="partner"
      search="Search partners"
      exportHref="/api/netting/export"
      total={total}
      rows={rows.map((row, index) => ({
        id: `${row.partner}-${index}`,
        href: filterHref(params, { partner: row.partner, q: null, sort: null }),
        cells: {
          partner: (
            <>
              {row.name} <span className="font-normal text-muted">{row.partner}</span>
            </>
          ),
          ...amountCells(row.figures, row.forecast),
        },
      }))}
      footer={
        query.q
          ? undefined
          : { partner: `All partners, in ${report.currency}`, ...amountCells(report.total, report.forecast) }
      }
    />
  );
}
