'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { acceptProposal, requestChanges } from '@/lib/agreements/negotiate';

export async function acceptAction(agreementId: number, digest: string): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) =>
    (await acceptProposal(ctx, { agreementId, digest }))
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
