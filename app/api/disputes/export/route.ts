import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { exportCases } from '@/lib/clearing/disputes/export-cases';

export const GET = withRoute(ROLES, async (ctx, request) => {
  const { fileName, contentType, body } = exportCases(ctx, searchParamsOf(request));
  return download({ name: fileName, type: contentType, body });
});
