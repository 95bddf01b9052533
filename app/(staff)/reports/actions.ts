'use server';

import { formLists } from '@/app/_lib/form-values';
import { runAction, type ActionResult } from '@/app/_lib/run-action';
import { STAFF } from '@/lib/core/auth/actor';
import { startReportMail, stopReportMail } from '@/lib/settlement/reports/mail-reports';

export async function startReportMailAction(address: Record<string, string>, form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await startReportMail(ctx, address, formLists(form, ['recipients']));
    return 'It will be mailed each month.';
  });
}

export async function stopReportMailAction(id: number): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await stopReportMail(ctx, id);
    return 'It is no longer mailed.';
  });
}
