'use server';

import { ActionResult, formValues, runAction } from '@/app/_lib/run-action';
import { ADMINS } from '@/lib/core/auth/actor';
import { askForBackup, scheduleBackups } from '@/lib/operations/backup/schedule';

export async function saveSchedule(form: FormData): Promise<ActionResult> {
  return runAction(ADMINS, async (ctx) => {
    await scheduleBackups(ctx, formValues(form));
    return 'Saved.';
  });
}

export async function backUpNow(): Promise<ActionResult> {
  return runAction(ADMINS, askForBackup);
}
