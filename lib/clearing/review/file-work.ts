import { and, inArray, not, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import { billedSessions } from '@/db/schema/clearing';
import { IS_FINDING } from '@/lib/clearing/files/file-sums';
import type { Context } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { REJECT_CODES } from '@/lib/clearing/files/documents';
import { overrideVerdicts } from '@/lib/clearing/judge/override-verdicts';
import { describeRelease, releaseAllAnswers, releaseAnswer } from '@/lib/clearing/send/release-answer';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { daySchema } from '@/lib/core/time/calendar';
import { groupByCause } from '@/lib/clearing/causes/group-by-cause';
import { runComparison } from '@/lib/clearing/compare/run-comparison';
import { searchFilterSchema } from '@/lib/clearing/files/filter-values';
import { differenceFilterSchema, matching } from '@/lib/clearing/diff/list-differences';
import { identifiedBy } from '@/lib/clearing/diff/session-columns';
import { counted } from '@/lib/core/text/wording';

const id = z
  .int()
  .positive()
  .max(2 ** 31 - 1);

/** The fingerprint of a draft answer as it was shown. Work that the first release queued has none. */
const seen = z.string().max(100);

/** Ticked rows, or everything that a table's filters match. */
const choiceSchema = z.union([
  z.object({ records: z.array(id).min(1).max(1000) }),
  z.object({ differences: differenceFilterSchema }),
  z.object({ billed: searchFilterSchema }),
]);
export type Choice = z.input<typeof choiceSchema>;

export const workSchema = z.discriminatedUnion('type', [
  z.object({
    type: z.literal('clear'),
    day: daySchema,
    partner: z.string().max(6).optional(),
    seen: z.array(z.string()).optional(),
  }),
  z.object({ type: z.literal('release'), fileId: id, seen: seen.optional() }),
  z.object({ type: z.literal('release-all'), drafts: z.array(z.object({ fileId: id, fingerprint: seen })).optional() }),
  z.object({ type: z.literal('revise'), fileId: id }),
  z.object({
    type: z.literal('verdict'),
    fileId: id,
    choice: choiceSchema,
    verdict: z.enum(['accept', 'reject']),
    code: z.enum(REJECT_CODES, 'Choose a reason').optional(),
    reason: z.string('Say why').trim().min(1, 'Say why').max(500),
    seen: seen.optional(),
  }),
  z.object({ type: z.literal('compare'), comparisonId: id, uploadId: id.optional() }),
]);
export type Work = z.output<typeof workSchema>;

export function describeWork(work: Work): { subject: string; title: string } {
  switch (work.type) {
    case 'clear':
      return { subject: 'files', title: `Clearing ${work.day}${work.partner ? ` for ${work.partner}` : ''}` };
    case 'release-all':
      return { subject: 'files', title: 'Releasing every draft answer' };
    case 'release':
      return { subject: `file:${work.fileId}`, title: 'Releasing the answer' };
    case 'revise':
      return { subject: `file:${work.fileId}`, title: 'Sending a revision' };
    case 'verdict':
      return {
        subject: `file:${work.fileId}`,
        title: `${work.verdict === 'accept' ? 'Accepting' : 'Rejecting'} sessions by hand`,
      };
    case 'compare':
      return { subject: `comparison:${work.comparisonId}`, title: 'Comparing the files' };
  }
}

/** Each command checks the actor and writes its own audit row. Gives what happened, in plain words. */
export async function doWork(ctx: Context, work: Work): Promise<string> {
  switch (work.type) {
    case 'clear': {
      const { selfBilled, waiting, ...cleared } = await clearDay(ctx, work);
      const files = [...cleared.files, ...selfBilled.map(({ bill }) => bill)];
      const sessions = files.reduce((total, file) => total + file.sessions, 0);
      const written =
        files.length > 0
          ? `Wrote ${counted(files.length, 'file')} with ${counted(sessions, 'session')}.`
          : 'There was nothing new to write.';
      return [written, ...waiting.map(({ partner, reason }) => `${partner}: ${reason}`)].join(' ');
    }
    case 'release-all': {
      const { count, waiting } = await releaseAllAnswers(ctx, work.drafts);
      return [
        `Released ${counted(count, 'answer')}.`,
        ...waiting.map(({ partner, reason }) => `${partner}: ${reason}`),
      ].join(' ');
    }
    case 'release':
      return describeRelease(await releaseAnswer(ctx, work.fileId, work.seen));
    case 'revise': {
      const { revision, name, sessions } = await sendRevision(ctx, { fileId: work.fileId });
      return revision > 1 ? `Sent revision ${revision}.` : `Sent ${counted(sessions, 'corrected call')} in ${name}.`;
    }
    case 'verdict': {
      const { fileId, choice, verdict, code, reason } = work;
      if ('differences' in choice && choice.differences.cause) await groupByCause(ctx.db, fileId);
      // Only a filter on the differences picks other sessions once the verdicts have changed.
      const seen = 'differences' in choice ? work.seen : undefined;
      const changed = await overrideVerdicts(ctx, { fileId, where: chosen(choice), verdict, code, reason, seen });
      return `${verdict === 'accept' ? 'Accepted' : 'Rejected'} ${counted(changed, 'session')} by hand.`;
    }
    case 'compare':
      await runComparison(ctx, work.comparisonId, work.uploadId);
      return 'Compared.';
  }
}

function chosen(choice: z.output<typeof choiceSchema>): SQL | undefined {
  if ('records' in choice) return inArray(billedSessions.recordNumber, choice.records);
  if ('billed' in choice) return choice.billed.q ? identifiedBy(billedSessions, choice.billed.q) : undefined;
  return and(matching(choice.differences), not(sql`coalesce(${IS_FINDING}, false)`));
}
