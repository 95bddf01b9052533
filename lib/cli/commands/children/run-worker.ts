import type { Command } from 'commander';
import { connect } from '@/db/client';
import { systemActor, type Context } from '@/lib/core/auth/actor';
import { log } from '@/lib/core/jobs/log';
import { startWorker } from '@/lib/core/jobs/worker';
import { startUnattended } from '@/lib/operations/health/start-unattended';
import { followParent, untilSignalled } from '../../serve/children';
import { tasks } from '../../tasks';

/** The process that `serve` and `worker` keep running. */
export function register(program: Command): void {
  program.command('run-worker', { hidden: true }).action(runWorker);
}

async function runWorker(): Promise<void> {
  followParent();
  const signalled = untilSignalled();
  const url = process.env.DATABASE_URL!;
  const concurrency = Math.max(1, parseInt(process.env.ROAMLEDGER_JOBS ?? '') || 4);
  const { db, close } = connect(url, 3 * concurrency + 4);
  const ctx: Context = { db, actor: systemActor('Roamledger'), now: () => new Date() };
  try {
    const worker = await startWorker(ctx, url, { tasks, concurrency });
    const stopUnattended = await startUnattended(ctx);
    process.send?.('ready');
    if (await Promise.race([worker.lost.then(() => true), signalled])) throw new Error('The database went away');
    await Promise.all([stopUnattended(), worker.stop()]);
    await close();
    process.exit(0);
  } catch (error) {
    // Others may by now be doing this worker's jobs, so it does not try to finish them.
    log.error({ cause: (error as Error).message }, 'The worker cannot go on');
    process.exit(1);
  }
}
