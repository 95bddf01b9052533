import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { exportCaseSessions } from '@/lib/clearing/disputes/export-cases';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const { fileName, contentType, body } = await exportCaseSessions(ctx, Number(id), searchParamsOf(request));
  return download({ name: fileName, type: contentType, body });
});
