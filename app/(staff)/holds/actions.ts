'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { setThresholds } from '@/lib/clearing/send/hold-thresholds';
import { MANAGERS } from '@/lib/core/auth/actor';
import { releaseHold } from '@/lib/workflows/schedule/held-days';

export async function release(partner: string, day: string, key: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await releaseHold(ctx, { partner, day, key });
    return 'Released. The schedule goes on unless something else holds the day.';
  });
}

export async function saveThresholds(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await setThresholds(ctx, formValues(form));
    return 'Saved.';
  });
}
