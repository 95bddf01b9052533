'use server';
import { toDataURL } from 'qrcode';
import { currentViewer } from '@/app/_lib/auth';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import type { Enrolment } from '@/components/auth/two-step-setup';
import type { Secret } from '@/components/ui';
import { ROLES } from '@/lib/core/auth/actor';
import { changePassword } from '@/lib/core/auth/users/set-password';
import { beginTwoStep, confirmTwoStep, renewRecoveryCodes, turnOffTwoStep } from '@/lib/core/auth/sign-in/two-step';

function shownOnce(codes: string[]): { secret: Secret } {
  const hint = 'Keep them somewhere safe: they are shown only now. Each stands in once for a code from your app.';
  return { secret: { label: 'Recovery codes', value: codes.join('\n'), hint } };
}

export async function savePassword(form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    await changePassword(ctx, formValues(form), (await currentViewer())?.signInId);
    return 'Your password is changed, and other browsers are signed out.';
  });
}

export async function beginEnrolment(form: FormData): Promise<ActionResult<Enrolment>> {
  return runAction(
    ROLES,
    async (ctx) => {
      const { secret, uri } = await beginTwoStep(ctx, formValues(form));
      return { data: { key: secret, picture: await toDataURL(uri, { margin: 2, width: 352 }) }, refresh: false };
    },
    { whileEnrolling: true },
  );
}

export async function finishEnrolment(form: FormData): Promise<ActionResult> {
  return runAction(
    ROLES,
    async (ctx) => {
      const codes = await confirmTwoStep(ctx, formValues(form), (await currentViewer())?.signInId);
      // A refresh would take the codes off the screen.
      return { data: shownOnce(codes), refresh: false };
    },
    { whileEnrolling: true },
  );
}

export async function renewCodes(form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => ({ data: shownOnce(await renewRecoveryCodes(ctx, formValues(form))) }));
}

export async function stopTwoStep(form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    await turnOffTwoStep(ctx, formValues(form));
    return 'Two-step sign-in is off.';
  });
}
