'use server';
import { formValues, runAction, type ActionResult } from '@/app/_lib/run-action';
import { plural } from '@/components/ui/basics/format';
import { MANAGERS } from '@/lib/core/auth/actor';
import { automateAll, setAutomation } from '@/lib/workflows/schedule/automation';

export async function switchAllOn(): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `Automation is on for ${plural(await automateAll(ctx), 'more partner')}.`);
}

export async function switchPartner(partner: string, enabled: boolean): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await setAutomation(ctx, { partner, enabled });
    return `Automation is ${enabled ? 'on' : 'off'} for ${partner}.`;
  });
}

export async function saveSettings(partner: string, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { dailyMegabytes = null, dailyCharge = null, ...rest } = formValues(form);
    await setAutomation(ctx, { ...rest, dailyMegabytes, dailyCharge, partner });
    return 'Saved.';
  });
}
