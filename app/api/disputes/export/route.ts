import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { caseList } from '@/lib/clearing/disputes/list-cases';

export const GET = withRoute(ROLES, async (ctx, request) =>
  downloadTable(caseList(ctx).export(searchParamsOf(request))),
);
