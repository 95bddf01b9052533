'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { MANAGERS } from '@/lib/auth/actor';
import { barSubscriber, liftBar } from '@/lib/partners/barred';

export async function barAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) =>
    (await barSubscriber(ctx, formValues(form))) ? 'Subscriber barred.' : 'That bar is already on record.',
  );
}

export async function liftBarAction(id: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await liftBar(ctx, { ...formValues(form), id });
    return 'The bar is lifted.';
  });
}
