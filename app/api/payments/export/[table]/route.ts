import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { exportPayments } from '@/lib/settlement/journal/export-payments';

export const GET = withRoute<{ table: string }>(STAFF, async (ctx, request, { table }) => {
  const query = searchParamsOf(request);
  const { fileName, contentType, body } = await exportPayments(ctx, table, query);
  return download({ name: fileName, type: contentType, body });
});
