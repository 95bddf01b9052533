import { download } from '@/app/_lib/download';
import { withToken } from '@/app/_lib/with-token';
import { openApiFile } from '@/lib/api/api';

export const GET = withToken<{ id: string }>('api', async (ctx, _request, { id }) => {
  return download(await openApiFile(ctx, Number(id)));
});
