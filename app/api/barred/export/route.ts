import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/basics/url';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable } from '@/lib/core/io/export/export-table';
import { listBarred } from '@/lib/contracts/partners/barred';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const format = validate(exportFormatSchema, params.format ?? 'csv');
  const rows = await listBarred(ctx, param(params, 'q'));
  const file = exportTable(
    {
      name: 'barred-subscribers',
      rows,
      columns: [
        { header: 'Subscriber', value: (row) => row.subscriber },
        { header: 'From', value: (row) => row.since.toISOString() },
        { header: 'Until', value: (row) => row.until?.toISOString() },
        { header: 'Reason', value: (row) => row.reason },
      ],
    },
    format,
  );
  return download({ name: file.fileName, type: file.contentType, body: file.body });
});
