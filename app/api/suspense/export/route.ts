import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { param } from '@/components/ui/basics/url';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema, exportTable } from '@/lib/core/io/export/export-table';
import { streamQueue } from '@/lib/usage/suspense/suspense';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const format = validate(exportFormatSchema, params.format ?? 'csv');
  const rows = streamQueue(ctx, { view: param(params, 'view'), q: param(params, 'q') });
  const file = exportTable(
    {
      name: 'suspense',
      rows,
      columns: [
        { header: 'Multi-Session ID', value: (row) => row.multiSessionId },
        { header: 'User name', value: (row) => row.username },
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Direction', value: (row) => row.direction },
        { header: 'Ended', value: (row) => row.endTime.toISOString() },
        { header: 'Bytes', value: (row) => row.bytes, numeric: true },
        { header: 'Cause', value: (row) => row.cause },
        { header: 'Why', value: (row) => row.explanation },
      ],
    },
    format,
  );
  return download({ name: file.fileName, type: file.contentType, body: file.body });
});
