import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { tasks } from '@/lib/cli/tasks';
import { rolledBack, type Context } from '@/lib/core/auth/actor';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { SECONDS_BETWEEN_RUNS } from '@/lib/workflows/schedule/queue-due-jobs';
import { expectEqual, report, seconds } from '../measure';

/** The second run of each finds nothing new to do. */
export async function timeScheduledTasks(ctx: Context): Promise<void> {
  console.log('\nScheduled tasks: first run, idle run (target 1 s)');
  for (const name of Object.keys(SECONDS_BETWEEN_RUNS) as (keyof typeof SECONDS_BETWEEN_RUNS)[]) {
    const run = (): Promise<number> => seconds(() => tasks[name](ctx, {}));
    report(name, `${(await run()).toFixed(2)} s`, `${(await run()).toFixed(2)} s`);
  }
  await ctx.db.transaction(markBooksStale);
  report('catching up after an agreement has changed', `${(await seconds(() => refreshBooks(ctx))).toFixed(2)} s`);
}

/** Of the last month. It is undone again. */
export function timeClose(ctx: Context, partners: number): Promise<number> {
  const period = addMonths(periodOf(ctx.now()), -1);
  return rolledBack(ctx, (tx) =>
    seconds(async () => expectEqual('invoices', (await closeMonth(tx, { period })).invoices.length, partners)),
  );
}
