'use server';
import { readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { plural } from '@/components/ui/basics/format';
import { barFromAlert, dismissAlerts } from '@/lib/usage/alerts/close-alert';
import { listAlerts } from '@/lib/usage/alerts/list-alerts';
import { MANAGERS } from '@/lib/core/auth/actor';

export async function dismiss(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    await dismissAlerts(ctx, { ids: [id] });
    return 'Dismissed.';
  });
}

export async function dismissSelected(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const selection = readSelection(form);
    let ids = selection.ids.map(Number);
    if (selection.all) {
      const { kind, partner, q } = selection.params;
      ids = (await listAlerts(ctx, { kind, partner, q, limit: 20_000 })).rows.map(({ id }) => id);
    }
    return `Dismissed ${plural(await dismissAlerts(ctx, { ids }), 'alert')}.`;
  });
}

export async function bar(id: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => `${await barFromAlert(ctx, { id })} is barred from now on.`);
}
