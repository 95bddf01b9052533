'use server';
import { signIn, signOut } from '@/app/_lib/auth';
import { localPath } from '@/app/_lib/local-path';
import { formValues, runPublicAction, type ActionResult } from '@/app/_lib/run-action';
import { createFirstAdmin } from '@/lib/core/auth/users/create-first-admin';
import { setPasswordByLink } from '@/lib/core/auth/users/set-password';

/** Ends in a redirect, or throws the refusal that next-auth carried. */
async function enter(provider: string, credentials: Record<string, unknown>, next: string): Promise<void> {
  const given = Object.entries(credentials).filter(([, value]) => typeof value === 'string');
  try {
    await signIn(provider, { ...Object.fromEntries(given), redirectTo: localPath(next) });
  } catch (error) {
    throw error instanceof Error && 'refusal' in error ? error.refusal : error;
  }
}

export async function signInByPassword(next: string, form: FormData): Promise<ActionResult> {
  return runPublicAction(async () => {
    const { email, password, code } = formValues(form);
    await enter('password', { email, password, code }, next);
  });
}

export async function signInByDemo(account: string, next: string): Promise<ActionResult> {
  return runPublicAction(() => enter('demo', { account }, account === 'partner' && next === '/' ? '/portal' : next));
}

export async function signInByOidc(next: string): Promise<ActionResult> {
  return runPublicAction(() => enter('oidc', {}, next));
}

export async function signOutNow(): Promise<ActionResult> {
  return runPublicAction(() => signOut({ redirectTo: '/sign-in' }));
}

export async function setUp(token: string, form: FormData): Promise<ActionResult> {
  return runPublicAction(async (ctx) => {
    const values = formValues(form);
    const { email } = await createFirstAdmin(ctx, { ...values, token });
    await enter('password', { email, password: values.password }, '/');
  });
}

export async function choosePassword(token: string, form: FormData): Promise<ActionResult> {
  return runPublicAction(async (ctx) => {
    const { password } = formValues(form);
    const { email, needsCode } = await setPasswordByLink(ctx, { token, password });
    if (needsCode) return { message: 'Your password is set. Sign in with it.', redirect: '/sign-in', refresh: false };
    await enter('password', { email, password }, '/');
  });
}
