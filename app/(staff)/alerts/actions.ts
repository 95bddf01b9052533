'use server';
import { readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { plural } from '@/components/ui/basics/format';
import { barFromAlert, dismissAlerts } from '@/lib/usage/alerts/close-alert';
import { alertList } from '@/lib/usage/alerts/list-alerts';
import { MANAGERS } from '@/lib/core/auth/actor';

export async function dismiss(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await dismissAlerts(ctx, { ids: [id] });
    return 'Dismissed.';
  });
}

export async function dismissSelected(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const ids = (await alertList(ctx).selected(readSelection(form), 20_000)).map(Number);
    return `Dismissed ${plural(await dismissAlerts(ctx, { ids }), 'alert')}.`;
  });
}

export async function bar(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `${await barFromAlert(ctx, { id })} is barred from now on.`);
}
