import type { Context } from '@/lib/auth/actor';
import { isRefusal } from '@/lib/auth/is-refusal';
import { findTokenOwner, type TokenScope } from '@/lib/operations/api-tokens';
import { appContext, database } from './app-context';

const STATUSES: Record<string, number> = { Forbidden: 403, NotFound: 404 };

type Handler<Segments> = (ctx: Context, request: Request, params: Segments) => Promise<Response>;
type Route<Segments> = (request: Request, route: { params: Promise<Segments> }) => Promise<Response>;

/** A route handler for scripts. It acts as the token's owner, and never looks at a cookie. */
export function withToken<Segments = object>(scope: TokenScope, handler: Handler<Segments>): Route<Segments> {
  return async (request, route) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
    const owner = token && (await findTokenOwner(database(), token, scope, new Date()));
    if (!owner) {
      const error = `Send a valid ${scope === 'api' ? 'API' : 'metrics'} token as "Authorization: Bearer TOKEN".`;
      return Response.json({ error }, { status: 401, headers: { 'WWW-Authenticate': 'Bearer' } });
    }
    try {
      return await handler(appContext(owner), request, await route.params);
    } catch (error) {
      if (isRefusal(error)) return Response.json({ error: error.message }, { status: STATUSES[error.name] ?? 422 });
      throw error;
    }
  };
}
