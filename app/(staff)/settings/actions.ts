'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { requireTwoStep } from '@/lib/core/auth/sign-in/require-two-step';
import { setSilenceHours } from '@/lib/usage/traffic/silence-hours';
import { setTlsRequired } from '@/lib/core/notifications/mail-security';

export async function saveSilence(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await setSilenceHours(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function saveMailTls(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await setTlsRequired(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function saveTwoStepRoles(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await requireTwoStep(ctx, formValues(form));
    return 'Saved.';
  });
}
