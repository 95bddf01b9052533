import type { Actor } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { isNoRoom } from '@/db/install/no-room';
import { isBusy, partyOf } from '@/lib/core/io/transfers/places';
import { RETRY_AFTER_SECONDS, waitForPlace } from '@/lib/core/io/transfers/transfer-limits';
import { log } from '@/lib/core/jobs/log';
import { untilSent } from './until-sent';

export interface RouteOptions {
  /** A short answer that is no file, and need not wait among the downloads. */
  light?: boolean;
}

const STATUSES: Record<string, number> = { Forbidden: 403, NotFound: 404 };

export function refuse(status: number, error: string, headers?: HeadersInit): Response {
  return Response.json({ error }, { status, headers });
}

/** Runs a route's handler in a place among the uploads or downloads, and gives each expected failure its status. */
export async function answerRoute(
  request: Request,
  actor: Actor,
  { light }: RouteOptions,
  handle: () => Promise<Response>,
): Promise<Response> {
  try {
    return await (light ? handle() : inPlace(request, actor, handle));
  } catch (error) {
    if (isRefusal(error)) return refuse(STATUSES[error.name] ?? 422, error.message);
    if (isBusy(error))
      return refuse(429, error.message, { 'Retry-After': String(error.seconds ?? RETRY_AFTER_SECONDS) });
    if (!isNoRoom(error)) throw error;
    log.error(error.message);
    return refuse(507, error.message);
  }
}

async function inPlace(request: Request, actor: Actor, handle: () => Promise<Response>): Promise<Response> {
  const { method, signal } = request;
  const leave = await waitForPlace(['GET', 'HEAD'].includes(method) ? 'downloads' : 'uploads', partyOf(actor), signal);
  try {
    const response = await handle();
    if (method === 'GET' && response.body) return new Response(untilSent(response.body, signal, leave), response);
    leave();
    return response;
  } catch (error) {
    leave();
    throw error;
  }
}
