import { and, desc, eq, gt, isNull, or } from 'drizzle-orm';
import type { z } from 'zod';
import { requests, type WorkRequest } from '@/db/schema/jobs';
import { MANAGERS, requireRole, ROLES, STAFF, type Context } from '@/lib/core/auth/actor';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { validate } from '@/lib/core/errors/refusal';
import { deleteBlob } from '@/lib/core/io/blobs';
import { askLater, askNow, type RequestKind } from '@/lib/core/requests/requests';
import { describeWork, doWork, workSchema, type Work } from './file-work';

const SHOWN_FOR_MS = 5 * 60_000;

export const fileWork: RequestKind<Work> = {
  task: 'file-work',
  input: workSchema,
  plan: (work) => ({
    ...describeWork(work),
    roles: work.type === 'compare' ? ROLES : MANAGERS,
    href: work.type === 'compare' ? undefined : 'fileId' in work ? `/files/${work.fileId}` : '/files',
    atomic: work.type === 'revise' || work.type === 'compare',
  }),
  run: async (ctx, work) => ({ message: await doWork(ctx, work) }),
  async abandon(db, work) {
    if (work.type === 'compare' && work.uploadId) await deleteBlob(db, work.uploadId);
  },
};

/** Small work is done at once, and gives its message. Anything else goes to a worker, and its page shows how it stands. */
export async function startWork(ctx: Context, input: z.input<typeof workSchema>, small: boolean): Promise<string> {
  requireRole(ctx.actor, input.type === 'compare' ? ROLES : MANAGERS);
  const work = validate(workSchema, input);
  if (small && work.type !== 'compare') return doWork(ctx, work);
  if (!small) await askLater(ctx, fileWork, work);
  else {
    await askNow(ctx, fileWork, work).catch((error: unknown) => {
      // The comparison's page shows it.
      if (!isRefusal(error)) throw error;
    });
  }
  return `${describeWork(work).title} in the background.`;
}

/** What is under way for a page, and what has just ended. The caller has checked that the actor may see a comparison. */
export async function listFileJobs(ctx: Context, subject: string): Promise<WorkRequest[]> {
  const isComparison = subject.startsWith('comparison:');
  requireRole(ctx.actor, isComparison ? ROLES : STAFF);
  const recent = or(isNull(requests.finishedAt), gt(requests.finishedAt, new Date(ctx.now().getTime() - SHOWN_FOR_MS)));
  const jobs = await ctx.db
    .select()
    .from(requests)
    .where(and(eq(requests.subject, subject), isComparison ? undefined : recent))
    .orderBy(desc(requests.id))
    .limit(10);
  return jobs.filter((job, index) => index === 0 || job.finishedAt === null);
}
