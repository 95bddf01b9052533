import { searchParamsOf } from '@/app/_lib/with-route';
import { withToken } from '@/app/_lib/with-token';
import { readPosition } from '@/lib/api/api';

export const GET = withToken(
  'api',
  async (ctx, request) => {
    return Response.json(await readPosition(ctx, searchParamsOf(request)));
  },
  { light: true },
);
