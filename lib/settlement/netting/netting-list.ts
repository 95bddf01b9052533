import type { Context } from '@/lib/core/auth/actor';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import type { ListColumn } from '@/lib/core/lists/definition';
import { alphabetical } from '@/lib/core/lists/order';
import { totalsOf, type Totals } from '@/lib/settlement/books/figures';
import type { NettingReport, NettingRow } from './netting-report';

export const NETTED_AMOUNTS = {
  receivable: 'Receivable',
  payable: 'Payable',
  net: 'Net',
  disputedReceivable: 'Disputed receivable',
  disputedPayable: 'Disputed payable',
} satisfies Partial<Record<keyof Totals, string>>;
export type NettedAmount = keyof typeof NETTED_AMOUNTS;

/** The report's rows, which its totals and charts have needed already. `name` is that of the exported file. */
export function nettingList(ctx: Context, report: NettingReport, name: string = 'netting'): List<NettingRow> {
  const { source, text, number } = computed(report.rows);
  const amountColumn = (key: NettedAmount): ListColumn<NettingRow> => ({
    header: NETTED_AMOUNTS[key],
    type: 'amount',
    value: (row) => totalsOf(row.figures)[key],
    // By their worth in the reporting currency.
    sort: number((row) => row.reported && totalsOf(row.reported)[key]),
    hideBelow: key.startsWith('disputed') ? 'sm' : undefined,
  });
  const amounts = Object.keys(NETTED_AMOUNTS) as NettedAmount[];
  return defineList(ctx.db, {
    ...source,
    defaultSort: 'partner',
    filters: {
      q: search(
        'Search partners',
        text((row) => `${row.partner} ${row.name}`),
      ),
    },
    columns: {
      partner: { header: 'Partner', sort: alphabetical(text((row) => row.name)) },
      ...Object.fromEntries(amounts.map((key) => [key, amountColumn(key)])),
      forecast: report.forecast !== null && { header: 'Forecast net', type: 'amount', hideBelow: 'sm' },
    },
    export: {
      name,
      order: source.order,
      columns: [
        'partner',
        { header: 'Name', value: (row) => row.name },
        { header: 'Currency', value: (row) => row.figures.currency },
        ...amounts,
        { header: 'Net if disputes are won', value: (row) => totalsOf(row.figures).best, numeric: true },
        { header: 'Net if disputes are lost', value: (row) => totalsOf(row.figures).worst, numeric: true },
      ],
    },
  });
}
