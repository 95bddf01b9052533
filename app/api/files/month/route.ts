import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { exportMonth } from '@/lib/clearing/review/file-tables';
import { ROLES } from '@/lib/core/auth/actor';

export const GET = withRoute(ROLES, async (ctx, request) =>
  downloadTable(await exportMonth(ctx, searchParamsOf(request))),
);
