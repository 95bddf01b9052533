import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable } from '@/lib/core/io/export/export-table';
import { listRates } from '@/lib/contracts/rates/list-rates';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const format = validate(exportFormatSchema, params.format ?? 'csv');
  const { rows } = await listRates(ctx, params, { limit: Number.MAX_SAFE_INTEGER, offset: 0 });
  const file = exportTable(
    {
      name: 'exchange-rates',
      rows,
      columns: [
        { header: 'date', value: (row) => row.date },
        { header: 'base', value: (row) => row.base },
        { header: 'quote', value: (row) => row.quote },
        { header: 'rate', value: (row) => row.rate, numeric: true },
      ],
    },
    format,
  );
  return download({ name: file.fileName, type: file.contentType, body: file.body });
});
