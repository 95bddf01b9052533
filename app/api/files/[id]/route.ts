import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { readBlob } from '@/lib/core/io/blobs';
import { contentOf } from '@/lib/clearing/compare/run-comparison';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, _request, { id }) => {
  const file = await getFile(ctx, Number(id));
  return download({ name: file.name, body: readBlob(ctx.db, contentOf(file)) });
});
