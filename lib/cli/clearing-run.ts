import { and, eq, gt, isNotNull, max, or } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { settings } from '@/db/schema/core';
import { readSetting, writeSetting } from '@/db/settings';
import { acceptUnanswered } from '@/lib/clearing/send/accept-unanswered';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { askNow, type RequestKind } from '@/lib/core/requests/requests';
import { daySchema, type Day } from '@/lib/core/time/calendar';
import { counted } from '@/lib/core/text/wording';

type MadeFile = Pick<ClearingFile, 'name' | 'blobId'>;

export const clearingRun: RequestKind<{ day: Day }, { message: string; files: MadeFile[]; waiting: string[] }> = {
  task: 'clearing-run',
  input: z.object({ day: daySchema }),
  plan: ({ day }) => ({
    roles: MANAGERS,
    subject: `day:${day}`,
    title: `Clearing ${day}`,
    href: '/files',
    atomic: false,
  }),
  async run(ctx, { day }) {
    const { foldInbox } = await import('@/lib/workflows/listener/inbox');
    await foldInbox(ctx);
    const cleared = await clearDay(ctx, { day });
    const released = await releaseAllAnswers(ctx);
    released.files.push(...cleared.selfBilled.flatMap(({ answer }) => answer ?? []), ...(await acceptUnanswered(ctx)));
    const steps = [cleared, released];
    const waiting = steps.flatMap((step) => step.waiting.map(({ reason }) => reason));
    const [bills, answers] = steps.map(({ files }) => files.length);
    return {
      message: [`Wrote ${counted(bills, 'more bill')} and ${counted(answers, 'more answer')}.`, ...waiting].join(' '),
      files: steps.flatMap((step) => step.files.map(({ name, blobId }) => ({ name, blobId }))),
      waiting,
    };
  },
};

/**
 * Clears the day, releases every draft answer, and hands over each file that this made. A worker can finish a run that
 * was cut short but cannot reach its folder, so the next run for that day hands over those files too.
 */
export async function runClearing(
  ctx: Context,
  day: Day,
  handOver: (file: MadeFile) => Promise<void>,
): Promise<{ waiting: string[] }> {
  requireRole(ctx.actor, MANAGERS);
  const { id, name, blobId, flow, role, answersFileId } = clearingFiles;
  const key = `clear.unwrittenAfter.${day}`;
  const unwrittenAfter = await readSetting<number | null>(ctx.db, key, null);
  if (unwrittenAfter === null) {
    const [{ last }] = await ctx.db.select({ last: max(id) }).from(clearingFiles);
    await writeSetting(ctx.db, key, last ?? 0);
  }
  const forget = (): Promise<unknown> => ctx.db.delete(settings).where(eq(settings.key, key));
  const run = await askNow(ctx, clearingRun, { day }).catch(async (error: unknown) => {
    // A day that has not ended is refused before anything is made.
    if (unwrittenAfter === null && isRefusal(error) && 'day' in error.fields) await forget();
    throw error;
  });
  const ofThisDay = or(and(eq(role, 'bill'), eq(clearingFiles.day, day)), isNotNull(answersFileId));
  const files =
    unwrittenAfter === null
      ? run.files
      : await ctx.db
          .select({ name, blobId })
          .from(clearingFiles)
          .where(and(eq(flow, 'sent'), gt(id, unwrittenAfter), ofThisDay))
          .orderBy(id);
  for (const file of files) await handOver(file);
  await handOverAcknowledgements(ctx, handOver);
  await forget();
  return { waiting: run.waiting };
}

/** A RAP is acknowledged as it is imported, and an import has no folder to write to. */
async function handOverAcknowledgements({ db }: Context, handOver: (file: MadeFile) => Promise<void>): Promise<void> {
  const { id, name, blobId, flow, role, byCall } = clearingFiles;
  const key = 'clear.acknowledgementsWrittenUpTo';
  const isDue = and(
    gt(id, await readSetting(db, key, 0)),
    eq(byCall, true),
    eq(flow, 'sent'),
    eq(role, 'acknowledgement'),
  );
  for (const file of await db.select({ id, name, blobId }).from(clearingFiles).where(isDue).orderBy(id)) {
    await handOver(file);
    await writeSetting(db, key, file.id);
  }
}
