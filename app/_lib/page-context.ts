import { headers } from 'next/headers';
import { notFound, redirect } from 'next/navigation';
import type { Params } from '@/components/ui/basics/url';
import type { Context, Role } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { findSelf } from '@/lib/contracts/partners/directory';
import { appContext } from './app-context';
import { currentViewer } from './auth';

export interface PageProps<Segments = Record<string, never>> {
  params: Promise<Segments>;
  searchParams: Promise<Params>;
}

/** Until the operator is set up, every other page leads to the guide on the home page. */
const NEEDS_NO_OPERATOR =
  /^\/(upload(\/\d+)?|users|account|audit|settings|operations|backups|webhooks|notifications|rates|tokens|portal)?(\?|$)/;

/** The first line of every page. A layout's check is not enough: a page can be fetched without its layout. */
export async function pageContext(roles: readonly Role[]): Promise<Context> {
  const viewer = await currentViewer();
  const path = (await headers()).get('x-roamledger-path') ?? '/';
  if (!viewer) redirect(path === '/' ? '/sign-in' : `/sign-in?next=${encodeURIComponent(path)}`);
  if (viewer.mustEnrol) redirect('/two-step');
  if (!roles.includes(viewer.actor.role)) {
    if (viewer.actor.role === 'partner' && path === '/') redirect('/portal');
    notFound();
  }
  const ctx = appContext(viewer.actor);
  if (!NEEDS_NO_OPERATOR.test(path) && !(await findSelf(ctx.db))) redirect('/?first=operator');
  return ctx;
}

/** Shows the "not found" page for a record that does not exist, or that the viewer may not see. */
export async function orNotFound<Result>(query: Promise<Result>): Promise<NonNullable<Result>> {
  const result = await query.catch((error: unknown) => {
    if (isRefusal(error) && error.name !== 'Refusal') notFound();
    throw error;
  });
  return result ?? notFound();
}

export function idParam(text: string | undefined): number {
  return /^[1-9]\d{0,8}$/.test(text ?? '') ? Number(text) : notFound();
}
