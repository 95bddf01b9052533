'use server';
import { publicUrl } from '@/app/_lib/public-url';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import type { Secret } from '@/components/ui';
import { ADMINS, type Context } from '@/lib/core/auth/actor';
import { createResetLink } from '@/lib/core/auth/users/create-reset-link';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { linkLife, mailLink, type UserLink } from '@/lib/core/auth/users/mail-link';
import { resetTwoStep } from '@/lib/core/auth/sign-in/two-step';
import { setUserActive, updateUser } from '@/lib/core/auth/users/update-user';

async function handOver(ctx: Context, link: UserLink): Promise<{ data: { secret: Secret } }> {
  const label = link.kind === 'invite' ? 'Invitation link' : 'Reset link';
  const mailed = (await mailLink(ctx, link)) ?? 'Pass it on yourself.';
  const hint = `${mailed} It is shown only now, and works once, within ${linkLife(link.kind)}.`;
  return { data: { secret: { label, value: await publicUrl(link.path), hint } } };
}

export async function invite(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) =>
    handOver(ctx, { ...(await inviteUser(ctx, formValues(form))), kind: 'invite' }),
  );
}

export async function makeLink(userId: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => handOver(ctx, { ...(await createResetLink(ctx, userId)), userId }));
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
