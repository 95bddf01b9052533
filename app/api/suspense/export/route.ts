import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { suspenseList } from '@/lib/usage/suspense/suspense';

export const GET = withRoute(STAFF, async (ctx, request) =>
  downloadTable(suspenseList(ctx).export(searchParamsOf(request))),
);
