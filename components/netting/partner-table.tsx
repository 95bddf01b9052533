import type { ReactNode } from 'react';
import { filterHref, pageInMemory, readTableQuery, type Params } from '@/components/ui';
import { totalsOf, type Figures } from '@/lib/settlement/books/figures';
import type { NettingReport, NettingRow } from '@/lib/settlement/netting/netting-report';
import { AMOUNT_COLUMNS, type PartnerAmounts } from './partner-amounts';
import { PartnerRows } from './partner-rows';

const KEYS = AMOUNT_COLUMNS.map(([key]) => key);

function amountsOf(figures: Figures, forecast: Figures | null): PartnerAmounts {
  const totals = totalsOf(figures);
  return {
    currency: figures.currency,
    places: figures.places,
    values: KEYS.map((key) => totals[key]),
    forecast: forecast && { value: totalsOf(forecast).net, currency: forecast.currency, places: forecast.places },
  };
}

export function PartnerTable({ report, params }: { report: NettingReport; params: Params }): ReactNode {
  const query = readTableQuery(params, { sorts: ['partner', ...KEYS] });
  // Amounts sort by their worth in the reporting currency.
  const byAmount = KEYS.map((key) => [key, (row: NettingRow) => row.reported && totalsOf(row.reported)[key]]);
  const { rows, total } = pageInMemory(report.rows, query, {
    text: (row) => `${row.partner} ${row.name}`,
    sorts: { partner: (row) => row.name, ...Object.fromEntries(byAmount) },
  });
  return (
    <PartnerRows
      rows={rows.map(({ partner, name, figures, forecast }) => ({
        partner,
        name,
        href: filterHref(params, { partner, q: null, sort: null }),
        amounts: amountsOf(figures, forecast),
      }))}
      total={total}
      sums={query.q ? undefined : amountsOf(report.total, report.forecast)}
      withForecast={report.forecast !== null}
    />
  );
}
