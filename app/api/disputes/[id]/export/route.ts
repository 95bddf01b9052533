import { downloadTable } from '@/app/_lib/download';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { caseSessionList } from '@/lib/clearing/disputes/get-case';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, request, { id }) => {
  const list = await caseSessionList(ctx, Number(id));
  return downloadTable(list.export(searchParamsOf(request)));
});
