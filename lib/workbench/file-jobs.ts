import { and, desc, eq, gt, inArray, isNull, or } from 'drizzle-orm';
import type { z } from 'zod';
import { fileJobs, type FileJob } from '@/db/schema/workbench';
import { inTransaction, MANAGERS, requireRole, ROLES, STAFF, type Context } from '@/lib/auth/actor';
import { Refusal, validate } from '@/lib/errors/refusal';
import { deleteBlob } from '@/lib/files/blobs';
import { enqueue } from '@/lib/jobs/enqueue';
import { log } from '@/lib/jobs/log';
import { describeWork, doWork, workSchema } from './file-work';

const SHOWN_FOR_MS = 5 * 60_000;

/**
 * Small work is done at once, and gives its message. Anything else goes to a worker, and its page shows
 * how it stands. Asking twice for work that is under way starts it once.
 */
export async function startWork(ctx: Context, input: z.input<typeof workSchema>, small: boolean): Promise<string> {
  requireRole(ctx.actor, input.type === 'compare' ? ROLES : MANAGERS);
  const work = validate(workSchema, input);
  const { subject, title } = describeWork(work);
  if (small && work.type !== 'compare') return doWork(ctx, work);
  const jobId = await inTransaction(ctx, async (tx) => {
    const [same] = await tx.db
      .select({ id: fileJobs.id })
      .from(fileJobs)
      .where(and(eq(fileJobs.subject, subject), eq(fileJobs.request, work), isNull(fileJobs.finishedAt)));
    if (same) return same.id;
    const [{ id }] = await tx.db
      .insert(fileJobs)
      .values({ subject, title, request: work, actor: ctx.actor, state: 'queued', requestedAt: ctx.now() })
      .returning({ id: fileJobs.id });
    // Also for a small comparison, in case this process dies before it has finished.
    await enqueue(
      tx.db,
      'file-work',
      { id },
      { queue: `file-work:${subject}`, runAt: small ? new Date(Date.now() + 60_000) : undefined },
    );
    return id;
  });
  if (small) await runFileJob(ctx, jobId);
  return `${title} in the background.`;
}

export async function runFileJob(system: Context, id: number): Promise<void> {
  const unfinished = and(eq(fileJobs.id, id), inArray(fileJobs.state, ['queued', 'running']));
  const [job] = await system.db.update(fileJobs).set({ state: 'running' }).where(unfinished).returning();
  if (!job) return;
  const work = workSchema.parse(job.request);
  let outcome: Pick<FileJob, 'state' | 'message'>;
  try {
    outcome = { state: 'done', message: await doWork({ ...system, actor: job.actor }, work) };
  } catch (error) {
    if (!(error instanceof Refusal)) log.error({ err: error, fileJob: id }, 'Work on a file failed');
    const message =
      error instanceof Refusal
        ? error.message
        : `Something went wrong on our side. The server's log has the cause, under file job ${id}.`;
    outcome = { state: 'failed', message };
    if (work.type === 'compare' && work.uploadId) await deleteBlob(system.db, work.uploadId);
  }
  await system.db
    .update(fileJobs)
    .set({ ...outcome, finishedAt: system.now() })
    .where(unfinished);
}

/** What is under way for a page, and what has just ended. The caller has checked that the actor may see a comparison. */
export async function listFileJobs(ctx: Context, subject: string): Promise<FileJob[]> {
  const isComparison = subject.startsWith('comparison:');
  requireRole(ctx.actor, isComparison ? ROLES : STAFF);
  const recent = or(isNull(fileJobs.finishedAt), gt(fileJobs.finishedAt, new Date(ctx.now().getTime() - SHOWN_FOR_MS)));
  const jobs = await ctx.db
    .select()
    .from(fileJobs)
    .where(and(eq(fileJobs.subject, subject), isComparison ? undefined : recent))
    .orderBy(desc(fileJobs.id))
    .limit(10);
  return jobs.filter((job, index) => index === 0 || job.finishedAt === null);
}
