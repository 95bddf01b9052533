import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import { searchParamsOf } from '@/app/_lib/with-route';
import { withToken } from '@/app/_lib/with-token';
import { listApiFiles, uploadApiFile } from '@/lib/operations/api';

export const GET = withToken('api', async (ctx, request) => {
  return Response.json(await listApiFiles(ctx, searchParamsOf(request)));
});

export const POST = withToken('api', async (ctx, request) => {
  const content = request.body ? Readable.fromWeb(request.body as ReadableStream) : Readable.from([]);
  const result = await uploadApiFile(ctx, searchParamsOf(request), content);
  return Response.json(result, { status: result.status === 'refused' ? 422 : 200 });
});
