import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { freeAbandonedJobs } from '@/lib/core/jobs/abandoned-jobs';
import type { Tasks } from '@/lib/core/jobs/catalogue';
import { bookTasks } from './book-tasks';

/**
 * Brings the books up to date without a worker, and waits for any such job that a worker has in hand.
 * Sending, fetching, e-mail and the schedule are left to `serve` and `worker`.
 */
export async function runPendingJobs(ctx: Context, url: string, tasks: Tasks = bookTasks): Promise<void> {
  for (let round = 0; ; round++) {
    const [{ due, held }] = await ctx.db.execute<{ due: number; held: number }>(sql`
      select count(*) filter (where locked_at is null)::int as due, count(locked_at)::int as held
      from graphile_worker.jobs
      where task_identifier in ${Object.keys(tasks)}
        and (locked_at is not null or (run_at <= now() and attempts < max_attempts))`);
    if (due + held === 0) return;
    if (round > 0) await sleep(100);
    await freeAbandonedJobs(ctx.db);
    if (due === 0) continue;
    const { runDueJobs } = await import('@/lib/core/jobs/worker');
    await runDueJobs({ ...ctx, actor: systemActor('Roamledger') }, url, tasks);
  }
}
