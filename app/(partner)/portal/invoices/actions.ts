'use server';

import { formValues, runAction } from '@/app/_lib/run-action';
import type { ActionResult } from '@/components/ui';
import { submitOwnInvoice } from '@/lib/settlement/invoices/own-invoice';
import { countUpload } from '@/lib/workflows/importing/partner-limits';

/** With an invoice's ID, it corrects that one. */
export async function sendInvoice(invoiceId: number | null, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    await countUpload(ctx);
    const { outcome, invoice } = await submitOwnInvoice(ctx, formValues(form), invoiceId ?? undefined);
    const message =
      outcome === 'repeat' ? 'That document was already here. Nothing changed.' : 'Sent. It waits for approval.';
    return { message, redirect: `/portal/invoices/${invoice.id}` };
  });
}
