'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { MANAGERS } from '@/lib/core/auth/actor';
import { barSubscriber, liftBar, type BarOutcome } from '@/lib/contracts/partners/barred';

const OUTCOMES: Record<BarOutcome, string> = {
  barred: 'Subscriber barred.',
  renewed: 'Subscriber barred again.',
  'on record': 'The subscriber is already barred for all of that time.',
  outlasted: 'The subscriber is already barred for longer than that. Lift that bar to end it sooner.',
};

export async function barAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => OUTCOMES[await barSubscriber(ctx, formValues(form))]);
}

export async function liftBarAction(id: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { stillBarred } = await liftBar(ctx, { ...formValues(form), id });
    return stillBarred ? 'That bar is lifted, but another still holds this subscriber.' : 'The bar is lifted.';
  });
}
