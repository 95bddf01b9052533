import { download } from '@/app/_lib/download';
import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { readAttachment } from '@/lib/clearing/disputes/add-comment';

export const GET = withRoute<{ id: string; event: string }>(ROLES, async (ctx, _request, { id, event }) => {
  const { fileName, body } = await readAttachment(ctx, Number(id), Number(event));
  return download({ name: fileName, body });
});
