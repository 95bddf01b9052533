import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { FINANCE } from '@/lib/core/auth/actor';
import { writeZip } from '@/lib/core/io/export/write-zip';
import { auditPack } from '@/lib/operations/verify/audit-pack';
import { requireClosed } from '@/lib/workflows/closing/month-files';

export const GET = withRoute(FINANCE, async (ctx, request) => {
  const period = await requireClosed(ctx, searchParamsOf(request).period);
  return download({
    name: `audit-${period}.zip`,
    type: 'application/zip',
    body: writeZip(await auditPack(ctx, period)),
  });
});
