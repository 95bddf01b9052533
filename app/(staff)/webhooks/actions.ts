'use server';

import { ActionResult, formValues, runAction } from '@/app/_lib/run-action';
import { Secret } from '@/components/ui';
import {
  addWebhook,
  changeWebhook,
  removeWebhook,
  renewWebhookSecret,
  resendWebhooks,
  testWebhook,
} from '@/lib/api/webhooks/manage-webhooks';
import { ADMINS } from '@/lib/core/auth/actor';

function showing(value: string, hint: string): { data: { secret: Secret } } {
  return { data: { secret: { label: 'Signing secret', value, hint } } };
}

export async function add(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) =>
    showing(await addWebhook(ctx, formValues(form)), 'Give it to the receiving system now. It cannot be shown again.'),
  );
}

export async function change(id: number, form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await changeWebhook(ctx, id, formValues(form));
    return 'Saved.';
  });
}

export async function renew(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) =>
    showing(await renewWebhookSecret(ctx, id), 'Copy it now. The old one signs too for 24 hours.'),
  );
}

export async function sendTest(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await testWebhook(ctx, id);
    return 'A test message is on its way. The log shows the answer.';
  });
}

export async function resend(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await resendWebhooks(ctx, id);
    return 'They are being sent again.';
  });
}

export async function remove(id: number): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await removeWebhook(ctx, id);
    return 'Webhook removed.';
  });
}
