import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { changeList } from '@/lib/clearing/review/compare-files';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const list = await changeList(ctx, Number(id));
  return downloadTable(list.export(searchParamsOf(request)));
});
