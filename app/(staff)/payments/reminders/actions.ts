'use server';
import { formText, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE } from '@/lib/core/auth/actor';
import { changeFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { pauseReminders } from '@/lib/settlement/mail/reminders';

export async function saveSchedule(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await changeFinanceSettings(ctx, {
      reminderDays: formText(form, 'reminderDays')
        .split(/[\s,;]+/)
        .filter(Boolean),
    });
    return 'The schedule is saved.';
  });
}

export async function pause(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await pauseReminders(ctx, { partner: formText(form, 'partner'), reason: formText(form, 'reason') });
    return 'Paused.';
  });
}

export async function resume(partner: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await pauseReminders(ctx, { partner, reason: null });
    return 'Resumed.';
  });
}
