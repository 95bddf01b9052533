'use server';

import { formJson } from '@/app/_lib/form-values';
import { runAct } from '@/app/_lib/run-act';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { discardDeal, saveDeal } from '@/lib/contracts/agreements/deals/edit-deal';
import type { DealTarget } from '@/lib/contracts/agreements/deals/lock-deal';
import { proposeDeal, recordDealPaper, withdrawDeal } from '@/lib/contracts/agreements/deals/negotiate-deal';
import { MANAGERS } from '@/lib/core/auth/actor';
import { cancelDeal } from '@/lib/workflows/taking-back/cancel-deal';

export async function saveDealAction(target: DealTarget | null, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const id = await saveDeal(ctx, formJson(form, 'terms'), target ?? undefined);
    return { message: 'Draft saved.', redirect: `/deals/${id}` };
  });
}

export async function discardDealAction(target: DealTarget): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await discardDeal(ctx, target);
    return { message: 'Draft discarded.', redirect: '/deals', refresh: false };
  });
}

export async function proposeDealAction(target: DealTarget): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await proposeDeal(ctx, target);
    return 'Proposed. The members have been told.';
  });
}

export async function withdrawDealAction(target: DealTarget): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await withdrawDeal(ctx, target);
    return 'It is a draft again.';
  });
}

export async function dealPaperAction(target: DealTarget, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) =>
    (await recordDealPaper(ctx, { ...formValues(form), ...target }))
      ? 'The deal is signed.'
      : 'Signature recorded. Other members have yet to sign.',
  );
}

export async function cancelDealAction(target: DealTarget, form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => cancelDeal(target));
}
