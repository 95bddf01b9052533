import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { highUsageList } from '@/lib/usage/alerts/usage-report';

export const GET = withRoute(ROLES, async (ctx, request) =>
  downloadTable(highUsageList(ctx).export(searchParamsOf(request))),
);
