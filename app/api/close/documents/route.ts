import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { writeZip } from '@/lib/core/io/export/write-zip';
import { monthFiles, requireClosed } from '@/lib/workflows/closing/month-files';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const period = await requireClosed(ctx, params.period);
  const body = writeZip(await monthFiles(ctx, period, params));
  return download({ name: `documents-${period}.zip`, type: 'application/zip', body });
});
