'use server';
import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE } from '@/lib/auth/actor';
import { listEntries } from '@/lib/payments/list-entries';
import { cancelOrder, makePaymentFile } from '@/lib/payments/make-payment-file';
import { matchEntry, setEntriesAside, undoMatch } from '@/lib/payments/match-entry';
import { setOffInvoices } from '@/lib/payments/set-off-invoices';

export async function match(entryId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const invoiceIds = form.getAll('invoiceIds[]').map(Number);
    await matchEntry(ctx, { ...formValues(form), entryId, invoiceIds });
    return 'Matched.';
  });
}

export async function setAside(as: 'fee' | 'other', entryId: number | null, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const ticked = entryId === null ? readSelection(form) : { all: false as const, ids: [entryId] };
    const entryIds = ticked.all
      ? (await listEntries(ctx, { q: ticked.params.q, view: 'review' }, 50_000)).entries.map(({ id }) => id)
      : ticked.ids.map(Number);
    const count = await setEntriesAside(ctx, { entryIds, as });
    return `${count === 1 ? 'One entry' : `${count} entries`} set aside.`;
  });
}

export async function undo(entryId: number): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await undoMatch(ctx, { entryId });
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

export async function setOff(partner: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await setOffInvoices(ctx, { partner });
    return 'Set off.';
  });
}
