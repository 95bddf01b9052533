import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { fileList } from '@/lib/clearing/review/list-files';

export const GET = withRoute(ROLES, async (ctx, request) =>
  downloadTable(fileList(ctx).export(searchParamsOf(request))),
);
