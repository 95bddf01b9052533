import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { priceList } from '@/lib/workflows/pricing/price-table';

export const GET = withRoute(STAFF, async (ctx, request) =>
  downloadTable((await priceList(ctx)).export(searchParamsOf(request))),
);
