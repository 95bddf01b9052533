'use server';

import { formText, runAction, type ActionResult } from '@/app/_lib/run-action';
import { MANAGERS } from '@/lib/core/auth/actor';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { checkFile } from '@/lib/workflows/importing/check-file';
import { importFile } from '@/lib/workflows/importing/import-file';

/** A form that quotes what the check says now is taken. Any other gets the check, and changes nothing. */
export async function moveInAction(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const file = form.get('workbook');
    if (!(file instanceof File) || file.size === 0) throw refusalAt('workbook', 'Choose the workbook');
    const input = { name: file.name, bytes: Buffer.from(await file.arrayBuffer()) };
    const { kind, status, message, notes } = await checkFile(ctx, input);
    if (kind !== 'move-in')
      throw refusalAt('workbook', 'This is not the template. Download it, fill in its sheets, and save it as XLSX.');
    if (status !== 'taken' || formText(form, 'shown') !== JSON.stringify([message, notes]))
      return { data: { status, message, notes }, refresh: false };
    const taken = await importFile(ctx, input);
    if (taken.status !== 'taken') throw new Refusal([taken.message, ...taken.notes].join(' '));
    return { message: `Moved in ${taken.message}`, redirect: '/partners' };
  });
}
