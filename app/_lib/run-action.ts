import { randomUUID } from 'node:crypto';
import { refresh } from 'next/cache';
import { unstable_rethrow } from 'next/navigation';
import type { ActionResult } from '@/components/ui/forms/action-result';
import { requireRole, type Context, type Role } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import type { Anonymous } from '@/lib/core/auth/sign-in/user';
import { isNoRoom } from '@/db/install/no-room';
import { Forbidden } from '@/lib/core/errors/refusal';
import { isBusy } from '@/lib/core/io/transfers/places';
import { log } from '@/lib/core/jobs/log';
import { anonymousContext, appContext } from './app-context';
import { currentViewer } from './auth';

export type { ActionResult };
export { formText, formValues, readSelection } from './form-values';

/** A string is shown as a toast. `refresh: false` is for an action that changes nothing on the page. */
type Outcome<Data> = void | string | { message?: string; redirect?: string; data?: Data; refresh?: false };

/** For the few actions that come before signing in. */
export async function runPublicAction<Data>(
  work: (ctx: Anonymous) => Promise<Outcome<Data>>,
): Promise<ActionResult<Data>> {
  try {
    const outcome = await work(anonymousContext());
    const answer = typeof outcome === 'string' ? { message: outcome } : (outcome ?? {});
    if (answer.refresh !== false) refresh();
    // Only these three, so that a command's result cannot reach the browser by accident.
    return { ok: true, message: answer.message, redirect: answer.redirect, data: answer.data };
  } catch (error) {
    unstable_rethrow(error);
    if (isRefusal(error)) return { ok: false, error: error.message, fields: error.fields };
    if (isNoRoom(error) || isBusy(error)) return { ok: false, error: error.message, fields: {} };
    const reference = randomUUID().slice(0, 8);
    log.error({ err: error, reference }, 'A server action failed');
    return {
      ok: false,
      error: `Something went wrong on our side. The server's log has the cause, under ${reference}.`,
      fields: {},
    };
  }
}

/** The body of every server action: checks who asks, then turns a refusal into words for the form. */
export function runAction<Data = unknown>(
  roles: readonly Role[],
  work: (ctx: Context) => Promise<Outcome<Data>>,
  options: { whileEnrolling?: boolean } = {},
): Promise<ActionResult<Data>> {
  return runPublicAction(async () => {
    const viewer = await currentViewer();
    if (!viewer) throw new Forbidden('You are signed out. Sign in again in another tab, and then retry here.');
    if (viewer.mustEnrol && !options.whileEnrolling) throw new Forbidden('Set up two-step sign-in first.');
    requireRole(viewer.actor, roles);
    return work(appContext(viewer.actor));
  });
}
