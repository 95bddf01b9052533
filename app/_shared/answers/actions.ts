'use server';

import { formText, formValues, readSelection, runAction } from '@/app/_lib/run-action';
import type { ActionResult } from '@/components/ui';
import { answerSelfBill } from '@/lib/clearing/answering/answer-self-bill';
import { acceptSessions, rejectSessions } from '@/lib/clearing/answering/decide-sessions';
import {
  acceptBills,
  rejectWholeFile,
  sendDraftAnswer,
  sendDraftAnswers,
  type Answered,
} from '@/lib/clearing/answering/send-answer';
import type { SeenDraft } from '@/lib/clearing/judge/draft-answers';
import { fileList } from '@/lib/clearing/review/list-files';
import { Refusal } from '@/lib/core/errors/refusal';
import { counted } from '@/lib/core/text/wording';

/** The sessions that are meant: one by its number, else the rows selected in one of the bill's two lists. */
function choiceOf(form: FormData): unknown {
  if (form.has('record')) return { records: [Number(formText(form, 'record'))] };
  const selection = readSelection(form);
  if (!selection.all) return { records: selection.ids.map(Number) };
  return formText(form, 'tab') === 'yours' ? { differing: selection.params } : { billed: selection.params };
}

function describeAnswered({ sent, passed }: Answered, done: string): string {
  if (sent === 0) throw new Refusal(passed[0] ?? 'None of those waits for your answer.');
  const others = passed.length > 1 ? ` And ${counted(passed.length - 1, 'other')} too.` : '';
  return `${done} ${counted(sent, 'bill')}.${passed[0] ? ` ${passed[0]}${others}` : ''}`;
}

export async function rejectChosen(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    const count = await rejectSessions(ctx, { ...formValues(form), fileId, choice: choiceOf(form) });
    return `${counted(count, 'session')} will be rejected when you send your answer.`;
  });
}

export async function acceptChosen(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    const count = await acceptSessions(ctx, { fileId, choice: choiceOf(form) });
    return `${counted(count, 'session')} will be accepted.`;
  });
}

export async function sendAnswer(fileId: number, fingerprint: string): Promise<ActionResult> {
  return runAction(
    ['partner'],
    async (ctx) => `Sent. ${(await sendDraftAnswer(ctx, { fileId, fingerprint })).message}`,
  );
}

export async function sendAnswers(drafts: SeenDraft[]): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => describeAnswered(await sendDraftAnswers(ctx, drafts), 'Answered'));
}

export async function rejectWhole(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(
    ['partner'],
    async (ctx) => `Sent. ${(await rejectWholeFile(ctx, { ...formValues(form), fileId })).message}`,
  );
}

/** A bill that came after the page was drawn has a greater ID than `newest`, and is not among "all that match". */
export async function acceptSelected(newest: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    const ids = (await fileList(ctx).selected(readSelection(form))).map(Number).filter((id) => id <= newest);
    return describeAnswered(await acceptBills(ctx, ids), 'Accepted');
  });
}

export async function answerOwnBill(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(['partner'], async (ctx) => {
    const objection = form.has('objection') ? formText(form, 'objection') : undefined;
    await answerSelfBill(ctx, { fileId, objection });
    return objection ? 'Your objection is sent.' : 'Accepted.';
  });
}
