import type { Context, Role } from '@/lib/core/auth/actor';
import { takeBack, type Act, type TakenBack } from '@/lib/workflows/taking-back/take-back';
import { formText, runAction, type ActionResult } from './run-action';

/** The action of a `TakeBackDialog`. A form that quotes no preview gets one, and changes nothing. */
export function runAct(
  roles: readonly Role[],
  form: FormData,
  actOf: (ctx: Context) => Act | Promise<Act>,
): Promise<ActionResult<TakenBack>> {
  return runAction<TakenBack>(roles, async (ctx) => {
    const shown = formText(form, 'shown') || undefined;
    const outcome = await takeBack(ctx, await actOf(ctx), { reason: formText(form, 'reason'), shown, dryRun: !shown });
    return shown ? outcome.summary : { data: outcome, refresh: false };
  });
}
