import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { barredList } from '@/lib/contracts/partners/barred';

export const GET = withRoute(STAFF, async (ctx, request) =>
  downloadTable(barredList(ctx).export(searchParamsOf(request))),
);
