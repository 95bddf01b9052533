'use server';
import { handOverLink } from '@/app/_lib/hand-over-link';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { createResetLink } from '@/lib/core/auth/users/create-reset-link';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { resetTwoStep } from '@/lib/core/auth/sign-in/two-step';
import { setUserActive, updateUser } from '@/lib/core/auth/users/update-user';

export async function invite(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) =>
    handOverLink(ctx, { ...(await inviteUser(ctx, formValues(form))), kind: 'invite' }),
  );
}

export async function makeLink(userId: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => handOverLink(ctx, { ...(await createResetLink(ctx, userId)), userId }));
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
