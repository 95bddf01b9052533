'use server';
import { formText, formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { eraseSubscriber } from '@/lib/workflows/privacy/erase-subscriber';
import { setRetention } from '@/lib/workflows/privacy/retention';

export async function saveRetention(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await setRetention(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function erase(q: string, shown: string, form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, (ctx) => eraseSubscriber(ctx, { q, shown, reason: formText(form, 'reason') }));
}
