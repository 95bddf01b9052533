import { withToken } from '@/app/_lib/with-token';
import { readPosition } from '@/lib/operations/api';

export const GET = withToken('api', async (ctx, request) => {
  return Response.json(await readPosition(ctx, Object.fromEntries(new URL(request.url).searchParams)));
});
