import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { readScope } from '@/components/netting/read-scope';
import { param } from '@/components/ui/basics/url';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable } from '@/lib/core/io/export/export-table';
import { totalsOf, type Totals } from '@/lib/settlement/books/figures';
import { nettingReport, type NettingRow } from '@/lib/settlement/netting/netting-report';
import { periodOf } from '@/lib/core/time/calendar';

const AMOUNTS: [string, keyof Totals][] = [
  ['Receivable', 'receivable'],
  ['Payable', 'payable'],
  ['Net', 'net'],
  ['Disputed receivable', 'disputedReceivable'],
  ['Disputed payable', 'disputedPayable'],
  ['Net if disputes are won', 'best'],
  ['Net if disputes are lost', 'worst'],
];

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const scope = readScope(params, periodOf(ctx.now()));
  const needle = param(params, 'q')?.toLowerCase() ?? '';
  const { rows } = await nettingReport(ctx, scope);
  const { fileName, contentType, body } = exportTable<NettingRow>(
    {
      name: `netting-${[...new Set([scope.from, scope.to])].join('-to-')}`,
      rows: rows.filter((row) => `${row.partner} ${row.name}`.toLowerCase().includes(needle)),
      columns: [
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Name', value: (row) => row.name },
        { header: 'Currency', value: (row) => row.figures.currency },
        ...AMOUNTS.map(([header, key]) => ({
          header,
          value: (row: NettingRow) => totalsOf(row.figures)[key],
          numeric: true as const,
        })),
      ],
    },
    validate(exportFormatSchema, param(params, 'format') ?? 'csv'),
  );
  return download({ name: fileName, type: contentType, body });
});
