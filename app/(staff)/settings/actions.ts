'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/auth/actor';
import { requireTwoStep } from '@/lib/auth/require-two-step';
import { setSilenceHours } from '@/lib/home/silence-hours';
import { setTlsRequired } from '@/lib/notifications/mail-security';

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
