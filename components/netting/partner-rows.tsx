'use client';
import type { ReactNode } from 'react';
import { Amount, DataTable, type Column } from '@/components/ui';
import { AMOUNT_COLUMNS, type PartnerAmounts } from './partner-amounts';

interface PartnerRowsProps {
  rows: { partner: string; name: string; href: string; amounts: PartnerAmounts }[];
  total: number;
  sums: PartnerAmounts | undefined;
  withForecast: boolean;
}

const COLUMNS: Column[] = [
  { key: 'partner', header: 'Partner', sortable: true },
  ...AMOUNT_COLUMNS.map(([key, header]): Column => ({
    key,
    header,
    align: 'right',
    sortable: true,
    hideBelow: key.startsWith('disputed') ? 'sm' : undefined,
  })),
];
const WITH_FORECAST: Column[] = [
  ...COLUMNS,
  { key: 'forecast', header: 'Forecast net', align: 'right', hideBelow: 'sm' },
];

function amountCells({ currency, places, values, forecast }: PartnerAmounts): Record<string, ReactNode> {
  const cells = AMOUNT_COLUMNS.map(([key], index) => [
    key,
    <Amount
      key={key}
      {...{ value: values[index], currency, places }}
      signed={key === 'net'}
      className={Number(values[index]) === 0 ? 'text-muted' : key === 'net' ? 'font-semibold' : undefined}
    />,
  ]);
  return { ...Object.fromEntries(cells), forecast: forecast && <Amount {...forecast} signed /> };
}

/** It takes figures, not cells: sending hundreds of rendered cells to the browser slows the page. */
export function PartnerRows({ rows, total, sums, withForecast }: PartnerRowsProps): ReactNode {
  return (
    <DataTable
      label="Netting by partner"
      columns={withForecast ? WITH_FORECAST : COLUMNS}
      defaultSort="partner"
      search="Search partners"
      exportHref="/api/netting/export"
      total={total}
      rows={rows.map(({ partner, name, href, amounts }, index) => ({
        id: `${partner}-${index}`,
        href,
        cells: {
          partner: (
            <>
              {name} <span className="font-normal text-muted">{partner}</span>
            </>
          ),
          ...amountCells(amounts),
        },
      }))}
      footer={sums && { partner: `All partners, in ${sums.currency}`, ...amountCells(sums) }}
    />
  );
}
