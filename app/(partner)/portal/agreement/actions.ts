'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { acceptDeal, requestDealChanges } from '@/lib/contracts/agreements/deals/negotiate-deal';
import { acceptProposal, requestChanges } from '@/lib/contracts/agreements/negotiate';
import { confirmPreview, type Seen } from '@/lib/workflows/amending/confirm-preview';

export async function acceptAction(agreementId: number, seen: Seen): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) =>
    (await confirmPreview(ctx, agreementId, seen, acceptProposal))
      ? 'Accepted. The version is signed.'
      : 'Accepted. It is signed once the other members have accepted.',
  );
}

export async function requestChangesAction(agreementId: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await requestChanges(ctx, { ...formValues(form), agreementId });
    return 'Your request is sent.';
  });
}

export async function acceptDealAction(dealId: number, digest: string): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) =>
    (await acceptDeal(ctx, { dealId, digest }))
      ? 'Accepted. The deal is signed.'
      : 'Accepted. It is signed once the other members have accepted.',
  );
}

export async function requestDealChangesAction(dealId: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await requestDealChanges(ctx, { ...formValues(form), dealId });
    return { message: 'Your request is sent.', redirect: '/portal/agreement', refresh: false };
  });
}
