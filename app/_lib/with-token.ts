import type { Context } from '@/lib/core/auth/actor';
import { findTokenOwner, type TokenScope } from '@/lib/api/api-tokens';
import { answerRoute, refuse, type RouteOptions } from './answer-route';
import { appContext, database } from './app-context';

type Handler<Segments> = (ctx: Context, request: Request, params: Segments) => Promise<Response>;
type Route<Segments> = (request: Request, route: { params: Promise<Segments> }) => Promise<Response>;

/** A route handler for scripts. It acts as the token's owner, and never looks at a cookie. */
export function withToken<Segments = object>(
  scope: TokenScope,
  handler: Handler<Segments>,
  options: RouteOptions = {},
): Route<Segments> {
  return async (request, route) => {
    const token = /^Bearer +(\S+)$/i.exec(request.headers.get('authorization') ?? '')?.[1];
    const found = token && (await findTokenOwner(database(), token, scope, new Date()));
    if (!found) {
      const error = `Send a valid ${scope === 'api' ? 'API' : 'metrics'} token as "Authorization: Bearer TOKEN". One that has expired or been revoked is not.`;
      return refuse(401, error, { 'WWW-Authenticate': 'Bearer' });
    }
    const { owner, readOnly } = found;
    if (readOnly && !['GET', 'HEAD'].includes(request.method)) return refuse(403, 'This token only reads.');

    const params = await route.params;
    return answerRoute(request, owner, options, () => handler(appContext(owner), request, params));
  };
}
