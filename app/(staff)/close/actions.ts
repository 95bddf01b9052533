'use server';
import { runAct } from '@/app/_lib/run-act';
import { formText, runAction, type ActionResult } from '@/app/_lib/run-action';
import type { SeenDraft } from '@/lib/clearing/judge/draft-answers';
import { FINANCE, STAFF } from '@/lib/core/auth/actor';
import { describeRelease, releaseAnswer, releaseSummaryAnswers } from '@/lib/clearing/send/release-answer';
import { Refusal } from '@/lib/core/errors/refusal';
import { closing } from '@/lib/workflows/closing/requests';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { askNow } from '@/lib/core/requests/requests';
import { decideLateUsage } from '@/lib/settlement/adjustments/decide-late-usage';
import { postManualAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { sendSummaryRevision } from '@/lib/settlement/summaries/send-summary';
import { monthName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';

export async function close(period: string, shown: string): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { message } = await askNow(ctx, closing, { period, shown });
    return { message, redirect: `/close?period=${period}` };
  });
}

export async function reopen(period: string, form: FormData): Promise<ActionResult> {
  return runAct(STAFF, form, () => reopenMonth(period));
}

export async function adjust(period: string, shownClosed: boolean, form: FormData): Promise<ActionResult> {
  return runAction(FINANCE, async (ctx) => {
    const [partner, currency] = formText(form, 'partner').split(' ');
    const direction = formText(form, 'direction') as 'inbound' | 'outbound';
    const [charge, reason] = [formText(form, 'charge'), formText(form, 'reason')];
    const posted = await postManualAdjustment(ctx, {
      partner,
      currency,
      direction,
      period,
      charge,
      reason,
      shownClosed,
    });
    return `Posted in ${monthName(posted.period)}.`;
  });
}

export async function decide(ids: number[], shown: string, decision: 'posted' | 'dismissed'): Promise<ActionResult> {
  return runAction(
    FINANCE,
    async (ctx) => `${counted(await decideLateUsage(ctx, { ids, shown, decision }), 'session')} ${decision}.`,
  );
}

export async function answerSummary(fileId: number, seen: string): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => describeRelease(await releaseAnswer(ctx, fileId, seen)));
}

export async function acknowledgeSummaries(seen: SeenDraft[]): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => {
    const { files, waiting } = await releaseSummaryAnswers(ctx, seen);
    if (files.length === 0) throw new Refusal(waiting[0]?.reason ?? 'Those have all been answered.');
    const rest = waiting.length > 0 ? ` Not answered: ${waiting.length}. ${waiting[0].reason}` : '';
    return `Acknowledged ${counted(files.length, 'X4 file')}.${rest}`;
  });
}

export async function reviseSummary(fileId: number): Promise<ActionResult> {
  return runAction(STAFF, async (ctx) => `Sent a revision of ${(await sendSummaryRevision(ctx, { fileId })).name}.`);
}
