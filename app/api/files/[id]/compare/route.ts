import { bodyOf } from '@/app/_lib/request-body';
import { searchParamsOf, withRoute } from '@/app/_lib/with-route';
import { STAFF } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { compareFiles } from '@/lib/clearing/review/compare-files';

/** The body is a file to compare with this one. It is not imported. */
export const POST = withRoute<{ id: string }>(STAFF, async (ctx, request, { id }) => {
  if (!request.body) throw new Refusal('Choose a file.');
  const name = searchParamsOf(request).name || 'The uploaded file';
  return Response.json({ id: await compareFiles(ctx, Number(id), { name, content: bodyOf(request) }) });
});
