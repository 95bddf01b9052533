import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { getOriginal } from '@/lib/workflows/importing/list-imports';

export const GET = withRoute<{ id: string }>(STAFF, async (ctx, _request, { id }) =>
  download(await getOriginal(ctx, /^\d{1,9}$/.test(id) ? Number(id) : 0)),
);
