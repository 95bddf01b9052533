'use server';
import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE } from '@/lib/core/auth/actor';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { entriesToReview } from '@/lib/settlement/payments/list-entries';
import { cancelOrder, makePaymentFile } from '@/lib/settlement/payments/make-payment-file';
import { matchEntry, setEntriesAside, undoMatch } from '@/lib/settlement/payments/match-entry';
import { setOffInvoices } from '@/lib/settlement/payments/set-off-invoices';

export async function match(entryId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const invoiceIds = form.getAll('invoiceIds[]').map(Number);
    await matchEntry(ctx, { ...formValues(form), entryId, invoiceIds });
    return 'Matched.';
  });
}

export async function setAside(as: 'fee' | 'other', entryId: number): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await setEntriesAside(ctx, { entryIds: [entryId], as });
    return 'One entry set aside.';
  });
}

export async function setSelectedAside(as: 'fee' | 'other', shown: string, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const ticked = readSelection(form);
    const matching = ticked.all ? await entriesToReview(ctx, ticked.params.q) : undefined;
    if (matching) requireAsShown('The entries to review', shown, matching.fingerprint);
    const count = await setEntriesAside(ctx, { entryIds: matching?.ids ?? ticked.ids.map(Number), as });
    return `${count === 1 ? 'One entry' : `${count} entries`} set aside.`;
  });
}

export async function undo(entryId: number, shown: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await undoMatch(ctx, { entryId, shown });
    return 'The entry is back under “To review”.';
  });
}

export async function order(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await makePaymentFile(ctx, { keys: form.getAll('keys[]'), executeOn: formText(form, 'executeOn') });
    return 'The payment file is ready to download.';
  });
}

export async function cancel(orderId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await cancelOrder(ctx, { orderId, reason: formText(form, 'reason') });
    return 'Order cancelled.';
  });
}

export async function setOff(partner: string, shown: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await setOffInvoices(ctx, { partner, shown });
    return 'Set off.';
  });
}
