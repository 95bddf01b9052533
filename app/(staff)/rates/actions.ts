'use server';
import { runAct } from '@/app/_lib/run-act';
import { formText, formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { STAFF } from '@/lib/core/auth/actor';
import { listPegsWithAwaited } from '@/lib/usage/suspense/missing-pegs';
import { enterRate } from '@/lib/contracts/rates/import-rates';
import { periodSchema } from '@/lib/core/time/calendar';
import { dateName, monthName } from '@/lib/core/time/names';
import { correctRate } from '@/lib/workflows/taking-back/change-rates';

export async function enterRateAction(form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { added, changed } = await enterRate(ctx, formValues(form));
    const done = added ? 'Rate added.' : changed ? 'Rate corrected.' : 'That rate is already on record.';
    // A rate of the wrong day is stored all the same, and would look like the cure.
    const period = periodSchema.safeParse(formText(form, 'period')).data;
    const missing = period && (await listPegsWithAwaited(ctx, period)).find(({ state }) => state === 'missing');
    if (!missing) return done;
    return `${done} ${monthName(period)} still needs ${missing.base}/${missing.quote} of ${dateName(missing.pegDate)}.`;
  });
}

export async function correctRateAction(form: FormData): Promise<ActionResult> {
  return runAct(STAFF, form, () => correctRate(formValues(form)));
}
