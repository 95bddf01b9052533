import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/auth/actor';
import { readBlob } from '@/lib/files/blobs';
import { contentOf } from '@/lib/workbench/compare/run-comparison';
import { getFile } from '@/lib/workbench/visible-files';

export const GET = withRoute<{ id: string }>(ROLES, async (ctx, _request, { id }) => {
  const file = await getFile(ctx, Number(id));
  return download({ name: file.name, body: readBlob(ctx.db, contentOf(file)) });
});
