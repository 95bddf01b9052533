import { buffer } from 'node:stream/consumers';
import { perform, type FileAnswer, type Operation } from '@/lib/api/calls/operation';
import { requireRole } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { limitBytes } from '@/lib/core/io/source';
import { download } from './download';
import { bodyOf } from './request-body';
import { searchParamsOf } from './with-route';
import { withToken } from './with-token';

const LARGEST_BODY_BYTES = 1 << 20;

export const idempotencyKeyOf = (request: Request): string | undefined =>
  request.headers.get('idempotency-key') ?? undefined;

async function readJson(request: Request): Promise<Record<string, unknown>> {
  const text = (await buffer(limitBytes(bodyOf(request), LARGEST_BODY_BYTES))).toString();
  let body: unknown;
  try {
    body = JSON.parse(text, (name, value: unknown) => {
      if (typeof value === 'string' && value.includes('\0')) throw new Error(`${name} holds a NUL character`);
      return value;
    });
  } catch (error) {
    throw new Refusal(`The body cannot be read as JSON: ${(error as Error).message}`);
  }
  if (typeof body !== 'object' || body === null || Array.isArray(body))
    throw new Refusal('The body must be a JSON object.');
  return body as Record<string, unknown>;
}

/** The route handler of one operation of the API. */
export function withOperation(operation: Operation): ReturnType<typeof withToken> {
  const isFile = operation.answer === 'file';
  return withToken(
    'api',
    async (ctx, request, params) => {
      requireRole(ctx.actor, operation.roles);
      const body = operation.body && (await readJson(request));
      const answer = await perform(ctx, operation, {
        params,
        body,
        query: searchParamsOf(request),
        idempotencyKey: idempotencyKeyOf(request),
      });
      return isFile ? download(answer as FileAnswer) : Response.json(answer);
    },
    { light: !isFile },
  );
}
