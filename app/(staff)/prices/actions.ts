'use server';

import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { hrefWith } from '@/components/ui';
import { MANAGERS } from '@/lib/core/auth/actor';
import { counted } from '@/lib/core/text/wording';
import { remindRound, withdrawRound } from '@/lib/workflows/pricing/follow-round';
import { planRound } from '@/lib/workflows/pricing/plan-round';
import { priceList } from '@/lib/workflows/pricing/price-table';
import { proposeRound } from '@/lib/workflows/pricing/propose-round';

/** For the ticked rows, or for the partners that the form names. */
export async function previewRoundAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const partners = formText(form, 'partners') || (await (await priceList(ctx)).selected(readSelection(form))).join();
    const { change } = await planRound(ctx, { ...formValues(form), partners });
    return { redirect: `/prices/rounds/new${hrefWith({}, { ...change, partners })}`, refresh: false };
  });
}

export async function proposeRoundAction(input: object, shown: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const id = await proposeRound(ctx, input, shown);
    return { message: 'Proposed. The partners have been told.', redirect: `/prices/rounds/${id}`, refresh: false };
  });
}

export async function remindRoundAction(id: number, whom: 'due' | 'all'): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `Sent ${counted(await remindRound(ctx, id, whom), 'reminder')}.`);
}

export async function withdrawRoundAction(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `Withdrew ${counted(await withdrawRound(ctx, id), 'proposal')}.`);
}
