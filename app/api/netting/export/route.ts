import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { readScope } from '@/components/netting/read-scope';
import { periodOf } from '@/lib/core/time/calendar';
import { nettingList } from '@/lib/settlement/netting/netting-list';
import { nettingReport } from '@/lib/settlement/netting/netting-report';

export const GET = withRoute(STAFF, async (ctx, request) => {
  const params = searchParamsOf(request);
  const scope = readScope(params, periodOf(ctx.now()));
  const name = `netting-${[...new Set([scope.from, scope.to])].join('-to-')}`;
  return downloadTable(nettingList(ctx, await nettingReport(ctx, scope), name).export(params));
});
