'use server';
import { formText, readSelection, runAction, type ActionResult } from '@/app/_lib/run-action';
import { disputeFindings } from '@/lib/clearing/disputes/open-case';
import { MANAGERS, ROLES, type Context } from '@/lib/core/auth/actor';
import { findClearingWarnings, requireWarningsSeen, type ClearingWarning } from '@/lib/clearing/send/clearing-warnings';
import { confirmDrafts } from '@/lib/clearing/judge/draft-answers';
import type { RejectCode } from '@/lib/clearing/files/documents';
import { requestDetail } from '@/lib/clearing/send/request-detail';
import { billAgain } from '@/lib/clearing/send/send-revision';
import { sendTestFile } from '@/lib/clearing/send/send-test-file';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { compareFiles } from '@/lib/clearing/review/compare-files';
import { startWork } from '@/lib/clearing/review/file-jobs';
import type { Choice } from '@/lib/clearing/review/file-work';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { differenceFilterSchema, withTabAsFilter } from '@/lib/clearing/diff/list-differences';
import { SMALL_FILE } from '@/lib/clearing/diff/read-diff';
import { getFile } from '@/lib/clearing/visibility/visible-files';

async function isSmall(ctx: Context, fileId: number): Promise<boolean> {
  return (await getFile(ctx, fileId)).sessions <= SMALL_FILE;
}

function choiceOf(form: FormData): Choice {
  const selection = readSelection(form);
  if (!selection.all) return { records: selection.ids.map(Number) };
  const { params } = selection;
  if (formText(form, 'tab') === 'sessions') return { billed: validate(searchFilterSchema, params) };
  return { differences: validate(differenceFilterSchema, withTabAsFilter(params)) };
}

export async function previewClearing(day: string, partner: string): Promise<ActionResult<ClearingWarning[]>> {
  return runAction(MANAGERS, async (ctx) => ({
    data: await findClearingWarnings(ctx, { day, partner: partner || undefined }),
    refresh: false,
  }));
}

export async function clearADay(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const chosen = { day: formText(form, 'day'), partner: formText(form, 'partner') || undefined };
    const seen = form.getAll('seen').map(String);
    await requireWarningsSeen(ctx, chosen, seen);
    return startWork(ctx, { type: 'clear', ...chosen, seen }, false);
  });
}

export async function releaseAll(seen: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) =>
    startWork(ctx, { type: 'release-all', drafts: await confirmDrafts(ctx, seen) }, false),
  );
}

export async function release(fileId: number, seen: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) =>
    startWork(ctx, { type: 'release', fileId, seen }, await isSmall(ctx, fileId)),
  );
}

export async function revise(fileId: number): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => startWork(ctx, { type: 'revise', fileId }, await isSmall(ctx, fileId)));
}

/** Without a choice, it is for the rows selected in the table. */
export async function judge(
  fileId: number,
  verdict: 'accept' | 'reject',
  choice: Choice | null,
  form: FormData,
): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const code = verdict === 'reject' ? (formText(form, 'code') as RejectCode) : undefined;
    const work = { fileId, verdict, code, reason: formText(form, 'reason'), choice: choice ?? choiceOf(form) };
    return startWork(ctx, { type: 'verdict', ...work, seen: formText(form, 'seen') }, await isSmall(ctx, fileId));
  });
}

export async function openFindingsCase(fileId: number, shown: string): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { id } = await disputeFindings(ctx, { fileId, shown });
    return { message: 'The dispute is open.', redirect: `/disputes/${id}` };
  });
}

export async function askForDetail(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const { name } = await requestDetail(ctx, { fileId, detail: formText(form, 'detail') });
    return `Sent the request as ${name}.`;
  });
}

export async function billSessionsAgain(fileId: number, form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const selection = readSelection(form);
    if (selection.all)
      throw new Refusal('Select the sessions page by page, or send a revision to bill them all again.');
    const file = await billAgain(ctx, { fileId, recordNumbers: selection.ids.map(Number) });
    return { message: `Billed again in ${file.name}.`, redirect: `/files/${file.id}` };
  });
}

export async function sendTest(form: FormData): Promise<ActionResult> {
  return runAction(MANAGERS, async (ctx) => {
    const file = await sendTestFile(ctx, { partner: formText(form, 'partner') });
    return { message: `Wrote ${file.name}.`, redirect: `/files/${file.id}` };
  });
}

/** `other` is a file's id, or "month" for the X5 files behind an X4. Left null, the form names it. */
export async function compare(fileId: number, other: number | 'month' | null, form: FormData): Promise<ActionResult> {
  return runAction(ROLES, async (ctx) => {
    const id = await compareFiles(
      ctx,
      fileId,
      other === 'month' ? { month: true } : { fileId: other ?? Number(formText(form, 'other')) },
    );
    return { redirect: `${ctx.actor.role === 'partner' ? '/portal' : ''}/files/compare?id=${id}` };
  });
}
