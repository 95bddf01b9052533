import { bodyOf } from '@/app/_lib/request-body';
import { idempotencyKeyOf, withOperation } from '@/app/_lib/with-operation';
import { searchParamsOf } from '@/app/_lib/with-route';
import { withToken } from '@/app/_lib/with-token';
import { listFilesCall } from '@/lib/api/operations/files';
import { uploadApiFile } from '@/lib/api/calls/upload';

export const GET = withOperation(listFilesCall);

export const POST = withToken('api', async (ctx, request) => {
  const result = await uploadApiFile(ctx, searchParamsOf(request), bodyOf(request), idempotencyKeyOf(request));
  if ('state' in result)
    return Response.json(result, { status: 202, headers: { Location: `/api/v1/jobs/${result.id}` } });
  return Response.json(result, { status: result.status === 'refused' ? 422 : 200 });
});
