'use server';
import { formText, runAction, type ActionResult } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { setUpOperator } from '@/lib/contracts/partners/set-up-operator';

export async function saveOwnOperator(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    const list = (name: string): string[] =>
      formText(form, name)
        .split(/[\s,;]+/)
        .filter(Boolean);
    const { name } = await setUpOperator(ctx, {
      name: formText(form, 'name'),
      wriCode: formText(form, 'wriCode').toUpperCase(),
      nspId: formText(form, 'nspId'),
      realms: list('realms'),
      napIds: list('napIds'),
      wbaIds: list('wbaIds'),
      tadigCodes: list('tadigCodes'),
      plmns: list('plmns'),
    });
    return `${name} is set up.`;
  });
}
