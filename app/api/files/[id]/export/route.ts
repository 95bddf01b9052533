import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { exportFileTab } from '@/lib/clearing/review/exports';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) =>
  downloadTable(await exportFileTab(ctx, Number(id), searchParamsOf(request))),
);
