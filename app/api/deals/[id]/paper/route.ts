import { download } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { getDealPaper, noSuchDeal } from '@/lib/contracts/agreements/deals/get-deal';
import { rowId } from '@/lib/contracts/partners/fields';
import { STAFF } from '@/lib/core/auth/actor';

export const GET = withRoute<{ id: string }>(STAFF, async (ctx, request, { id }) => {
  const dealId = rowId.safeParse(id).data;
  if (!dealId) throw noSuchDeal();
  return download(await getDealPaper(ctx, dealId, Number(searchParamsOf(request).response)));
});
