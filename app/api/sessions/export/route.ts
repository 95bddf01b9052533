import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { exportSearch } from '@/lib/clearing/review/exports';

export const GET = withRoute(ROLES, async (ctx, request) => downloadTable(exportSearch(ctx, searchParamsOf(request))));
