import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { exportAudit } from '@/lib/core/audit/search-audit';
import { STAFF } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportFormatSchema } from '@/lib/core/io/export/export-table';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const { fileName, contentType, body } = exportAudit(
    ctx,
    params,
    validate(exportFormatSchema, params.format ?? 'csv'),
  );
  return download({ name: fileName, type: contentType, body });
});
