'use server';
import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE } from '@/lib/core/auth/actor';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { counted } from '@/lib/core/text/wording';
import { handOver } from '@/lib/settlement/journal/hand-over';
import { correctDrift } from '@/lib/settlement/ledger/drifts';
import { matchBatch } from '@/lib/settlement/payments/batch-debit';
import { entriesToReview } from '@/lib/settlement/payments/list-entries';
import { cancelFile, cancelOrder, makePaymentFile } from '@/lib/settlement/orders/make-payment-file';
import { matchEntry, setEntriesAside } from '@/lib/settlement/payments/match-entry';
import { wantRefund } from '@/lib/settlement/payments/refunds';
import { returnPayment } from '@/lib/settlement/payments/return-payment';
import { setOffInvoices } from '@/lib/settlement/payments/set-off-invoices';
import { undoMatch } from '@/lib/settlement/payments/undo-match';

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

export async function bookReturn(entryId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await returnPayment(ctx, { entryId, paymentId: Number(formText(form, 'paymentId')) });
    return 'The return is booked, and the invoices are open again.';
  });
}

export async function bookBatch(entryId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await matchBatch(ctx, { ...formValues(form), entryId, orderIds: form.getAll('orderIds[]').map(Number) });
    return 'The batch is matched.';
  });
}

export async function refund(entryId: number, isWanted: boolean): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await wantRefund(ctx, { entryId, isWanted });
    return isWanted ? 'The refund is under “To pay”.' : 'It stays on the partner’s account.';
  });
}

export async function cancelWholeFile(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await cancelFile(ctx, { fileId, reason: formText(form, 'reason') });
    return 'Its orders are cancelled.';
  });
}

export async function correct(partner: string, key: string, isSame: boolean): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await correctDrift(ctx, { partner, key, isSame });
    return isSame ? 'Corrected.' : 'Noted.';
  });
}

export async function handOverJournal(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const { id, vouchers } = await handOver(ctx, formValues(form));
    return `Hand-over ${id} has ${counted(vouchers, 'voucher')}, and is ready to download.`;
  });
}
