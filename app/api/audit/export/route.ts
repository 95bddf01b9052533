import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { auditList } from '@/lib/core/audit/search-audit';

export const GET = withRoute(STAFF, async (ctx, request) =>
  downloadTable(auditList(ctx).export(searchParamsOf(request))),
);
