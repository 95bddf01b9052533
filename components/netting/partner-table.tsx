import type { ReactNode } from 'react';
import { filterHref, ListTable, type Cell, type Params } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { isZero } from '@/lib/core/money/decimal';
import { totalsOf, type Figures } from '@/lib/settlement/books/figures';
import { NETTED_AMOUNTS, nettingList, type NettedAmount } from '@/lib/settlement/netting/netting-list';
import type { NettingReport } from '@/lib/settlement/netting/netting-report';

const AMOUNTS = Object.keys(NETTED_AMOUNTS) as NettedAmount[];

function amountCells(figures: Figures, forecast: Figures | null): Record<string, Cell> {
  const totals = totalsOf(figures);
  const { currency, places } = figures;
  const cells = AMOUNTS.map((key) => {
    const className = isZero(totals[key]) ? 'text-muted' : key === 'net' ? 'font-semibold' : undefined;
    return [key, { amount: { value: totals[key], currency, places, signed: key === 'net', className } }];
  });
  return {
    ...Object.fromEntries(cells),
    forecast: forecast && {
      amount: { value: totalsOf(forecast).net, currency: forecast.currency, places: forecast.places, signed: true },
    },
  };
}

export async function PartnerTable({
  ctx,
  report,
  params,
}: {
  ctx: Context;
  report: NettingReport;
  params: Params;
}): Promise<ReactNode> {
  const page = await nettingList(ctx, report).page(params);
  const amounts = page.rows.map(({ figures, forecast }) => amountCells(figures, forecast));
  const sums = { partner: `All partners, in ${report.total.currency}`, ...amountCells(report.total, report.forecast) };
  return (
    <ListTable
      label="Netting by partner"
      page={page}
      exportHref="/api/netting/export"
      href={({ partner }) => filterHref(params, { partner, q: null, sort: null })}
      cells={{
        partner: ({ name, partner }) => (
          <>
            {name} <span className="font-normal text-muted">{partner}</span>
          </>
        ),
        ...Object.fromEntries(
          [...AMOUNTS, 'forecast'].map((key) => [key, (_: unknown, place: number) => amounts[place][key]]),
        ),
      }}
      footer={page.filters.q ? undefined : sums}
    />
  );
}
