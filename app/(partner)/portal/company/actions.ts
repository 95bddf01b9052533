'use server';

import { formLists } from '@/app/_lib/form-values';
import { handOverLink } from '@/app/_lib/hand-over-link';
import { formValues, runAction } from '@/app/_lib/run-action';
import type { ActionResult } from '@/components/ui';
import { proposeBank, proposeNetwork, saveOwnContacts } from '@/lib/contracts/partners/own-company';
import { inviteColleague, inviteColleagueAgain, setColleagueActive } from '@/lib/core/auth/users/partner-users';
import { countUpload } from '@/lib/workflows/importing/partner-limits';

export async function invite(form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    // Each sends a mail to an address of the partner's choice.
    await countUpload(ctx);
    return handOverLink(ctx, await inviteColleague(ctx, formValues(form)));
  });
}

export async function inviteAgain(userId: number): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await countUpload(ctx);
    return handOverLink(ctx, await inviteColleagueAgain(ctx, userId));
  });
}

export async function setActive(userId: number, active: boolean): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await setColleagueActive(ctx, userId, active === true);
    return active ? 'Reactivated.' : 'Deactivated, and signed out everywhere.';
  });
}

export async function saveContacts(form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await saveOwnContacts(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function askForBank(form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await proposeBank(ctx, formValues(form));
    return 'Proposed. The old account stands until the new one is approved.';
  });
}

export async function askForNetwork(form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await proposeNetwork(ctx, formLists(form, ['realms', 'nasNames', 'nasAddresses']));
    return 'Sent.';
  });
}
