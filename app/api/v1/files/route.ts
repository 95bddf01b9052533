import { bodyOf } from '@/app/_lib/request-body';
import { searchParamsOf } from '@/app/_lib/with-route';
import { withToken } from '@/app/_lib/with-token';
import { listApiFiles, uploadApiFile } from '@/lib/api/api';

export const GET = withToken(
  'api',
  async (ctx, request) => {
    return Response.json(await listApiFiles(ctx, searchParamsOf(request)));
  },
  { light: true },
);

export const POST = withToken('api', async (ctx, request) => {
  const result = await uploadApiFile(ctx, searchParamsOf(request), bodyOf(request));
  return Response.json(result, { status: result.status === 'refused' ? 422 : 200 });
});
