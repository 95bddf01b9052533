'use server';
import { formLists } from '@/app/_lib/form-values';
import { runAct } from '@/app/_lib/run-act';
import { IDENTIFIER_KINDS } from '@/lib/contracts/partners/identifiers';
import { decideNetworkChange } from '@/lib/contracts/partners/own-company';
import { setGroup } from '@/lib/contracts/partners/set-group';
import { counted } from '@/lib/core/text/wording';
import { partnerList } from '@/lib/usage/traffic/partner-list';
import { moveNetwork } from '@/lib/workflows/taking-back/move-network';
import { formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS, MANAGERS, STAFF } from '@/lib/core/auth/actor';
import { decideBankChange } from '@/lib/contracts/partners/bank-changes';
import { extendNetwork } from '@/lib/contracts/partners/extend-network';
import { saveExchange, savePartner, type SaveMode } from '@/lib/contracts/partners/save-partner';
import { setUpOperator } from '@/lib/contracts/partners/set-up-operator';

function operatorValues(form: FormData): object {
  return {
    ...formValues(form),
    ...formLists(form, ['realms', 'napIds', 'nasNames', 'nasAddresses', ...IDENTIFIER_KINDS]),
  };
}

export async function savePartnerAction(mode: SaveMode, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { wriCode, bankPending } = await savePartner(ctx, operatorValues(form), mode);
    const message = bankPending ? 'Saved. The new bank account waits for a second person.' : 'Partner saved.';
    return { message, redirect: `/partners/${wriCode}` };
  });
}

export async function extendNetworkAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { name } = await extendNetwork(ctx, formValues(form));
    return { message: `Added to ${name}.`, redirect: '/suspense' };
  });
}

export async function saveExchangeAction(mode: SaveMode, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await saveExchange(ctx, formValues(form), mode);
    return { message: 'Exchange saved.', redirect: '/partners' };
  });
}

export async function saveSelfAction(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    const { wriCode } = await setUpOperator(ctx, operatorValues(form));
    return { message: 'Our details are saved.', redirect: `/partners/${wriCode}` };
  });
}

export async function decideBankChangeAction(id: number, approve: boolean): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await decideBankChange(ctx, { id, approve });
    return approve ? 'The new account is in use.' : 'The account stays as it was.';
  });
}

export async function decideNetworkChangeAction(id: number, approve: boolean): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await decideNetworkChange(ctx, { id, approve });
    return approve ? 'The change is made.' : 'Declined.';
  });
}

export async function moveNetworkAction(form: FormData): Promise<ActionResult> {
  return runAct(MANAGERS, form, () => moveNetwork(formValues(form)));
}

export async function setGroupAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const partners = await partnerList(ctx).selected(readSelection(form));
    return `Changed the group of ${counted(await setGroup(ctx, { ...formValues(form), partners }), 'partner')}.`;
  });
}
