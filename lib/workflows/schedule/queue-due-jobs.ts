import { sql } from 'drizzle-orm';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { epochOf } from '@/lib/core/time/calendar';

export const SECONDS_BETWEEN_RUNS = {
  'fold-accounting': 30,
  'poll-connections': 30,
  'run-schedule': 300,
  'scan-usage': 900,
  'back-up': 900,
  'send-reminders': 3600,
  'tend-webhooks': 3600,
  'mail-reports': 3600,
  'erase-expired': 86_400,
  'note-drifts': 86_400,
};

/** Every worker calls this every few seconds; the first to claim a time slot queues its job. */
export async function queueDueJobs(ctx: Context): Promise<void> {
  const slots = Object.entries(SECONDS_BETWEEN_RUNS).map(
    ([task, seconds]) => sql`(${task}, ${Math.floor(epochOf(ctx.now()) / seconds)}::bigint)`,
  );
  await inTransaction(ctx, async (tx) => {
    // The slot before is a worker whose clock lags; one further back is a clock that was set right.
    const claimed = await tx.db.execute<{ task: keyof typeof SECONDS_BETWEEN_RUNS }>(sql`
      insert into schedule_ticks (task, slot) values ${sql.join(slots, sql`, `)}
      on conflict (task) do update set slot = excluded.slot
      where excluded.slot not between schedule_ticks.slot - 1 and schedule_ticks.slot
      returning task`);
    for (const { task } of claimed) await enqueue(tx.db, task, {}, { key: task, maxAttempts: 3 });
  });
}
