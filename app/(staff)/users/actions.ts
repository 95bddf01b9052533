'use server';
import { publicUrl } from '@/app/_lib/public-url';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import type { Secret } from '@/components/ui';
import type { LinkKind } from '@/lib/auth/access-links';
import { ADMINS } from '@/lib/auth/actor';
import { createResetLink } from '@/lib/auth/create-reset-link';
import { inviteUser } from '@/lib/auth/invite-user';
import { resetTwoStep } from '@/lib/auth/two-step';
import { setUserActive, updateUser } from '@/lib/auth/update-user';

async function shownOnce(kind: LinkKind, path: string): Promise<{ data: { secret: Secret } }> {
  const [label, life] = kind === 'invite' ? ['Invitation link', 'seven days'] : ['Reset link', 'one day'];
  const hint = `Pass it on yourself: it is shown only now. It works once, within ${life}.`;
  return { data: { secret: { label, value: await publicUrl(path), hint } } };
}

export async function invite(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => shownOnce('invite', (await inviteUser(ctx, formValues(form))).path));
}

export async function makeLink(userId: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    const { kind, path } = await createResetLink(ctx, userId);
    return shownOnce(kind, path);
  });
}

export async function saveUser(userId: number, form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await updateUser(ctx, userId, formValues(form));
    return 'Saved. It holds from their next click.';
  });
}

export async function setActive(userId: number, active: boolean): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await setUserActive(ctx, userId, active === true);
    return active ? 'Reactivated.' : 'Deactivated, and signed out everywhere.';
  });
}

export async function removeTwoStep(userId: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await resetTwoStep(ctx, userId);
    return 'Two-step sign-in is reset.';
  });
}
