import type { NextRequest } from 'next/server';
import type { Context, Role } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { answerRoute, refuse, type RouteOptions } from './answer-route';
import { appContext } from './app-context';
import { currentViewer } from './auth';

type Handler<Segments> = (ctx: Context, request: NextRequest, params: Segments) => Promise<Response>;
type Route<Segments> = (request: NextRequest, route: { params: Promise<Segments> }) => Promise<Response>;

/** The check that Next makes for server actions: another site's page may not write with our cookie. */
function comesFromElsewhere({ method, headers }: NextRequest): boolean {
  const origin = headers.get('origin');
  if (method === 'GET' || method === 'HEAD' || origin === null) return false;
  return !URL.canParse(origin) || new URL(origin).host !== (headers.get('x-forwarded-host') ?? headers.get('host'));
}

/** A route handler for signed-in users, for what must stream: uploads and downloads. */
export function withRoute<Segments = object>(
  roles: readonly Role[],
  handler: Handler<Segments>,
  options: RouteOptions = {},
): Route<Segments> {
  return async (request, route) => {
    const viewer = await currentViewer();
    if (!viewer || viewer.mustEnrol) return refuse(401, 'Sign in first.');
    if (!roles.includes(viewer.actor.role)) return refuse(403, 'Your role does not allow this.');
    if (comesFromElsewhere(request)) return refuse(403, 'This request came from another site.');
    const params = await route.params;
    return answerRoute(request, viewer.actor, options, () => handler(appContext(viewer.actor), request, params));
  };
}

/** Refuses what no parameter can mean: a NUL, which Postgres takes in no text, or two values under one name. */
export function searchParamsOf(request: Request): Record<string, string> {
  const { searchParams } = new URL(request.url);
  for (const [name, value] of searchParams) {
    if (`${name}${value}`.includes('\0')) throw new Refusal(`${name}: Leave out the NUL character`);
    if (value !== searchParams.get(name)) throw new Refusal(`${name}: Give this parameter once`);
  }
  return Object.fromEntries(searchParams);
}
