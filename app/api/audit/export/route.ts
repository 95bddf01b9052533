import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { exportAudit } from '@/lib/audit/search-audit';
import { STAFF } from '@/lib/auth/actor';
import { validate } from '@/lib/errors/refusal';
import { exportFormatSchema } from '@/lib/files/export-table';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const { fileName, contentType, body } = exportAudit(
    ctx,
    params,
    validate(exportFormatSchema, params.format ?? 'csv'),
  );
  return download({ name: fileName, type: contentType, body });
});
