'use server';
import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { discardDraft } from '@/lib/settlement/invoices/discard-draft';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { enterPartnerInvoice, type PartnerInvoiceInput } from '@/lib/settlement/invoices/enter-partner-invoice';
import { invoiceList, listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { sendInvoices } from '@/lib/settlement/mail/invoice-mails';
import { decideWriteOff, requestWriteOff } from '@/lib/settlement/payments/write-off';
import { approving, approvingMany, type SeenInvoice } from '@/lib/workflows/closing/requests';
import { draftsFingerprint } from '@/lib/settlement/invoices/review-invoice';
import { sendBackInvoice } from '@/lib/settlement/invoices/send-back-invoice';
import { submitInvoice, submitInvoices } from '@/lib/settlement/invoices/submit-invoice';
import { askNow } from '@/lib/core/requests/requests';
import { counted } from '@/lib/core/text/wording';

export async function submit(invoiceId: number, shown: string, form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await submitInvoice(ctx, { invoiceId, shown, note: form.has('note') ? formText(form, 'note') : undefined });
    return 'Submitted for approval.';
  });
}

export async function submitSelected(shown: string, form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const selection = readSelection(form);
    const all = await listInvoices(ctx, { status: 'draft' });
    requireAsShown('The drafts', shown, draftsFingerprint(all));
    const ids = new Set(await invoiceList(ctx).selected(selection));
    const drafts = all.filter(({ id }) => ids.has(String(id)));
    return `Submitted ${counted(
      await submitInvoices(
        ctx,
        drafts.map(({ id }) => id),
      ),
      'draft',
    )} for approval.`;
  });
}

export async function submitMany(ids: number[]): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => `Submitted ${counted(await submitInvoices(ctx, ids), 'draft')} for approval.`);
}

/** All that were seen, or those of them that are ticked. */
export async function approveMany(shown: SeenInvoice[], form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const ticked = form.has('selection') ? readSelection(form) : undefined;
    const seen =
      ticked && !ticked.all ? shown.filter(({ invoiceId }) => ticked.ids.includes(String(invoiceId))) : shown;
    return (await askNow(ctx, approvingMany, { seen })).message;
  });
}

export async function send(ids: number[]): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { queued, obstacle } = await sendInvoices(ctx, ids);
    return `Sending ${counted(queued, 'invoice')}.${obstacle ? ` Others cannot go. ${obstacle}` : ''}`;
  });
}

export async function askWriteOff(invoiceId: number, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await requestWriteOff(ctx, { ...formValues(form), invoiceId });
    return 'The write-off waits for approval.';
  });
}

export async function decideOnWriteOff(id: number, decision: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await decideWriteOff(ctx, { id, decision });
    return `The write-off is ${decision}.`;
  });
}

export async function approve(invoiceId: number, fingerprint: string): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => (await askNow(ctx, approving, { invoiceId, fingerprint })).message);
}

export async function sendBack(invoiceId: number, shown: string, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    await sendBackInvoice(ctx, {
      invoiceId,
      shown,
      comment: formText(form, 'comment'),
      tellPartner: form.has('tellPartner'),
    });
    return 'Sent back.';
  });
}

export async function discard(invoiceId: number, shown: string): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await discardDraft(ctx, { invoiceId, shown });
    return { message: 'Discarded.', redirect: '/invoices' };
  });
}

export async function credit(invoiceId: number, shown: string, form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const {
      amounts = [],
      total,
      inAddition,
    } = formValues(form) as { amounts?: string[]; total?: string; inAddition?: boolean };
    const { id } = await draftCreditNote(ctx, {
      invoiceId,
      shown,
      reason: formText(form, 'reason'),
      amounts,
      total,
      inAddition,
    });
    return { message: 'The credit note is drafted.', redirect: `/invoices/${id}` };
  });
}

export async function enter(form: FormData): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { outcome, invoice } = await enterPartnerInvoice(ctx, formValues(form) as PartnerInvoiceInput);
    return {
      message: outcome === 'repeat' ? 'That invoice was already here.' : 'Submitted for approval.',
      redirect: `/invoices/${invoice.id}`,
    };
  });
}
