'use server';
import { formText, formValues, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { FINANCE, MANAGERS, ROLES, STAFF, type Context } from '@/lib/core/auth/actor';
import { addComment } from '@/lib/clearing/disputes/add-comment';
import { decideConcession } from '@/lib/clearing/disputes/decide-concession';
import { replyToDetailRequest } from '@/lib/clearing/disputes/detail-requests';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeInvoice, disputeSessions } from '@/lib/clearing/disputes/open-case';
import { setPolicy } from '@/lib/clearing/disputes/cases/policy';
import { reviseForCase } from '@/lib/clearing/disputes/revise-for-case';
import { casePath, sideOf } from '@/lib/clearing/disputes/cases/sides';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';

// The partner's portal calls these too; the commands tell the sides apart.

type Seen = { caseId: number; version: number };

async function play(ctx: Context, seen: Seen, move: object, done: string): Promise<string> {
  const { waitsForFinance } = await makeMove(ctx, invoiceLedger, { ...seen, ...move });
  return waitsForFinance ? 'This is above your limit, so it went to finance for approval.' : done;
}

export async function concede(seen: Seen, form: FormData): Promise<ActionResult> {
  return runAction(['admin', 'manager', 'partner'], (ctx) =>
    play(ctx, seen, { ...formValues(form), kind: 'concede' }, 'Conceded.'),
  );
}

export async function concedeSelected(seen: Seen, form: FormData): Promise<ActionResult> {
  return runAction(['admin', 'manager', 'partner'], (ctx) => {
    const ticked = readSelection(form);
    const selection = ticked.all ? { search: ticked.params.q } : { recordNumbers: ticked.ids.map(Number) };
    return play(ctx, seen, { kind: 'concede', selection, note: formText(form, 'note') }, 'Conceded.');
  });
}

export async function offer(seen: Seen, form: FormData): Promise<ActionResult> {
  return runAction(['admin', 'manager', 'partner'], (ctx) =>
    play(ctx, seen, { ...formValues(form), kind: 'offer' }, 'Offer sent.'),
  );
}

export async function answerOffer(
  seen: Seen & { offerId: number; kind: 'accept' | 'decline' | 'retract' },
  form: FormData,
): Promise<ActionResult> {
  return runAction(['admin', 'manager', 'partner'], (ctx) =>
    play(ctx, seen, { note: formText(form, 'note') }, seen?.kind === 'accept' ? 'Settled.' : 'The offer has ended.'),
  );
}

export async function recordAgreement(seen: Seen, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, (ctx) => play(ctx, seen, { ...formValues(form), kind: 'record' }, 'Recorded.'));
}

export async function revise(seen: Seen): Promise<ActionResult> {
  return runAction(MANAGERS, (ctx) => reviseForCase(ctx, seen));
}

export async function decide(
  request: { caseId: number; approvalId: number; approve: boolean },
  form: FormData,
): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    await decideConcession(ctx, invoiceLedger, { ...request, note: formText(form, 'note') });
    return request.approve ? 'Approved and carried out.' : 'The request has ended.';
  });
}

export async function comment(caseId: number, form: FormData): Promise<ActionResult> {
  return runAction(ROLES, (ctx) =>
    addComment(ctx, { caseId, text: formText(form, 'text'), internal: form.has('internal') }),
  );
}

export async function openOnSessions(
  fileId: number,
  recordNumbers: number[] | null,
  form: FormData,
): Promise<ActionResult> {
  return runAction(['admin', 'manager', 'partner'], async (ctx) => {
    const identifiers = formText(form, 'identifiers').match(/[^\s,;]+/g) ?? undefined;
    const input = { ...formValues(form), fileId, recordNumbers: recordNumbers ?? undefined, identifiers };
    const { id } = await disputeSessions(ctx, input);
    return { message: 'Dispute opened.', redirect: casePath(sideOf(ctx.actor), id) };
  });
}

export async function openOnInvoice(invoiceId: number, direction: string, form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    const { id } = await disputeInvoice(ctx, invoiceLedger, { ...formValues(form), invoiceId, direction });
    return { message: 'Dispute opened.', redirect: casePath(sideOf(ctx.actor), id) };
  });
}

export async function replyWithDetail(requestId: number, form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    await replyToDetailRequest(ctx, { requestId, text: formText(form, 'text') });
    return 'Reply sent.';
  });
}

export async function savePolicy(form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const lines = formText(form, 'limitsByCurrency')
      .split('\n')
      .filter((line) => line.trim());
    const pairs = lines
      .map((line) => line.trim().split(/\s+/))
      .map(([code, ...rest]) => [code.toUpperCase(), rest.join(' ')]);
    await setPolicy(ctx, {
      concessionLimit: formText(form, 'concessionLimit'),
      responseDays: Number(formText(form, 'responseDays')),
      limitsByCurrency: Object.fromEntries(pairs),
    });
    return 'Limits saved.';
  });
}
