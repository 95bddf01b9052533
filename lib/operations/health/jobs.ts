import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { defineList, type List } from '@/lib/core/lists/define-list';

export const JOB_STATES = ['running', 'waiting', 'retrying', 'failed'] as const;
export type JobState = (typeof JOB_STATES)[number];

export type Job = {
  id: string;
  task: string;
  state: JobState;
  attempts: number;
  maxAttempts: number;
  /** ISO 8601. */
  runAt: string;
  error: string | null;
};

const STATE = sql`case when locked_at is not null then 'running' when attempts >= max_attempts then 'failed'
  when attempts > 0 then 'retrying' else 'waiting' end`;

/** Trouble first. A job that has succeeded leaves the queue. */
export function jobList(ctx: Context): List<Job> {
  requireRole(ctx.actor, ADMINS);
  return defineList(ctx.db, {
    from: sql`graphile_worker.jobs`,
    select: {
      id: sql<string>`id::text`.as('job'),
      task: sql<string>`task_identifier`,
      state: sql<JobState>`${STATE}`,
      attempts: sql<number>`attempts`,
      maxAttempts: sql<number>`max_attempts`,
      runAt: sql<string>`to_json(run_at) #>> '{}'`,
      // A failed query's message goes on to list its parameters, which may be anything.
      error: sql<string | null>`left(split_part(last_error, e'\nparams:', 1), 400)`,
    },
    order: [sql`(last_error is null)::int`, sql`(locked_at is null)::int`, sql`run_at`, sql`id`],
    columns: {
      task: { header: 'Job', wrap: true },
      state: { header: 'Status' },
      attempts: {
        header: 'Attempts',
        value: (job) => `${job.attempts} of ${job.maxAttempts}`,
        align: 'right',
        hideBelow: 'md',
      },
      due: {
        header: 'Due',
        type: 'time',
        value: (job) => (job.state === 'failed' ? null : job.runAt),
        hideBelow: 'md',
      },
      actions: { header: '', align: 'right' },
    },
  });
}

export async function countJobs(ctx: Context): Promise<Record<JobState, number>> {
  requireRole(ctx.actor, ADMINS);
  const rows = await ctx.db.execute<{ state: JobState; jobs: number }>(
    sql`select ${STATE} as state, count(*)::int as jobs from graphile_worker.jobs group by 1`,
  );
  return {
    running: 0,
    waiting: 0,
    retrying: 0,
    failed: 0,
    ...Object.fromEntries(rows.map((row) => [row.state, row.jobs])),
  };
}

const changeSchema = z.object({ id: z.string().regex(/^\d{1,18}$/), action: z.enum(['retry', 'discard']) });

/** Runs a job that has failed again now, with all its attempts, or gives it up. */
export async function resolveJob(ctx: Context, input: unknown): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const { id, action } = validate(changeSchema, input);
  await inTransaction(ctx, async (tx) => {
    const [job] = await tx.db.execute<{ task: string }>(sql`
      select task_identifier as task from graphile_worker.jobs where id = ${id} and locked_at is null and attempts > 0`);
    if (!job) throw new Refusal('That job has since finished, or is running now.');
    await tx.db.execute(
      action === 'retry'
        ? sql`select from graphile_worker.reschedule_jobs(array[${id}::bigint], run_at => now(), attempts => 0)`
        : sql`select from graphile_worker.complete_jobs(array[${id}::bigint])`,
    );
    const summary = `${action === 'retry' ? 'Retried' : 'Discarded'} the job ${job.task}.`;
    await recordAudit(tx, { action: `job.${action}`, summary, subject: `job:${id}` });
  });
}
