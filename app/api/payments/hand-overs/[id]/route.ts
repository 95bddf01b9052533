import { downloadTable } from '@/app/_lib/download';
import { idParam } from '@/app/_lib/page-context';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { exportHandOver } from '@/lib/settlement/journal/hand-over';

export const GET = withRoute<{ id: string }>(STAFF, async (ctx, request, { id }) =>
  downloadTable(await exportHandOver(ctx, idParam(id), searchParamsOf(request).format)),
);
