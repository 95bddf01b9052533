import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { billTemplate } from '@/lib/clearing/formats/table/write-tables';
import { ROLES } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema } from '@/lib/core/io/export/export-table';

export const GET = withRoute(ROLES, async (_ctx, request) =>
  downloadTable(billTemplate(validate(exportFormatSchema, searchParamsOf(request).format ?? 'xlsx'))),
);
