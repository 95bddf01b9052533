import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { rateList } from '@/lib/contracts/rates/list-rates';

export const GET = withRoute(STAFF, async (ctx, request) =>
  downloadTable(rateList(ctx).export(searchParamsOf(request))),
);
