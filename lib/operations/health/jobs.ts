import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ADMINS, inTransaction, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';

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
export async function listJobs(ctx: Context): Promise<Job[]> {
  requireRole(ctx.actor, ADMINS);
  // A failed query's message goes on to list its parameters, which may be anything.
  return ctx.db.execute<Job>(sql`
    select id::text, task_identifier as task, ${STATE} as state, attempts, max_attempts as "maxAttempts",
      to_json(run_at) #>> '{}' as "runAt", left(split_part(last_error, e'\nparams:', 1), 400) as error
    from graphile_worker.jobs order by last_error is null, locked_at is null, run_at limit 200`);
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
