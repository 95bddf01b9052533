'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE } from '@/lib/core/auth/actor';
import { changeFinanceSettings, removeBankAccount, saveBankAccount } from '@/lib/settlement/books/finance-settings';

export async function saveSettings(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await changeFinanceSettings(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function saveAccount(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await saveBankAccount(ctx, formValues(form));
    return 'The account is saved.';
  });
}

export async function removeAccount(currency: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await removeBankAccount(ctx, currency);
    return 'The account is removed.';
  });
}
