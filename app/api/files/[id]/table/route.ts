import { download, downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { exportFile, openOriginalTable } from '@/lib/clearing/review/file-tables';
import { ROLES } from '@/lib/core/auth/actor';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const { format = 'xlsx' } = searchParamsOf(request);
  if (format === 'original') return download(await openOriginalTable(ctx, Number(id)));
  return downloadTable(await exportFile(ctx, Number(id), format));
});
