'use server';

import { formValues, runAction } from '@/app/_lib/run-action';
import type { ActionResult } from '@/components/ui';
import { markWelcomed } from '@/lib/core/auth/users/partner-users';
import { chooseTopics } from '@/lib/core/notifications/topics';

export async function hideWelcome(): Promise<ActionResult> {
  return runAction(['partner'], markWelcomed);
}

export async function saveTopics(form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await chooseTopics(ctx, formValues(form).topics ?? []);
    return 'Saved.';
  });
}
