'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { STAFF } from '@/lib/auth/actor';
import { enterRate } from '@/lib/rates/import-rates';

export async function enterRateAction(form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { added, changed } = await enterRate(ctx, formValues(form));
    return added ? 'Rate added.' : changed ? 'Rate corrected.' : 'That rate is already on record.';
  });
}
