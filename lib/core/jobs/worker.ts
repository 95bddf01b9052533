import { EventEmitter } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { Logger, run, runOnce, type RunnerOptions, type WorkerEvents } from 'graphile-worker';
import postgres from 'postgres';
import { queueUrl } from '@/db/tls';
import { eachOf } from '@/db/sql-lists';
import type { Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { JOBS, type JobName, type Payload, type Tasks } from './catalogue';
import { log } from './log';
import { freeAbandonedJobs, WORKER_LOCK } from './abandoned-jobs';

const SWEEP_MILLISECONDS = 1000;
/** The lock under which `hand_over_job` adds to the queue. */
const QUEUE_LOCK = 901;

const logger = new Logger(() => (level, message) => {
  if (level === 'error') log.error(message);
  else if (level === 'warning') log.warn(message);
  else log.debug(message);
});

async function perform<Name extends JobName>(ctx: Context, tasks: Tasks, name: Name, stored: unknown): Promise<void> {
  await tasks[name]!(ctx, validate(JOBS[name], stored) as Payload<Name>);
}

interface Presence {
  options: RunnerOptions;
  /** Settles when the connection that vouches for this worker has closed. */
  lost: Promise<void>;
  end: () => Promise<void>;
}

/** A worker holds an advisory lock for as long as it lives, which tells the others that its jobs are in hand. */
async function announce(ctx: Context, url: string, tasks: Tasks): Promise<Presence> {
  const connectionString = await queueUrl(url);
  let onclose = (): void => {};
  const lost = new Promise<void>((resolve) => (onclose = resolve));
  const witness = postgres(url, {
    max: 1,
    max_lifetime: null,
    onclose,
    // So that Postgres also notices a machine that has vanished.
    connection: { tcp_keepalives_idle: 20, tcp_keepalives_interval: 5, tcp_keepalives_count: 4 },
  });
  let locked: Promise<unknown> = Promise.resolve();
  const events = new EventEmitter() as WorkerEvents;
  events.on('pool:create', ({ workerPool }) => {
    locked = witness`select pg_advisory_lock(${WORKER_LOCK}::int, hashtext(${workerPool.id}))`.catch(onclose);
  });
  const taskList = Object.fromEntries(
    (Object.keys(tasks) as JobName[]).map((name) => [
      name,
      (stored: unknown) => locked.then(() => perform(ctx, tasks, name, stored)),
    ]),
  );
  return {
    options: { connectionString, taskList, logger, events, noHandleSignals: true },
    lost,
    end: () => witness.end({ timeout: 1 }),
  };
}

/** The runner would do this without the lock, and could deadlock with a transaction that names two new tasks. */
async function registerTasks(ctx: Context, tasks: Tasks): Promise<void> {
  await ctx.db.transaction(async (tx) => {
    await tx.execute(sql`select pg_advisory_xact_lock(${QUEUE_LOCK}::int, 0)`);
    await tx.execute(sql`insert into graphile_worker._private_tasks (identifier)
      select ${eachOf(Object.keys(tasks))} on conflict do nothing`);
  });
}

export interface Worker {
  /** Settles when the worker can no longer be trusted with its jobs. The process should then exit. */
  lost: Promise<unknown>;
  /** Waits for the jobs in hand. */
  stop: () => Promise<void>;
}

export async function startWorker(
  ctx: Context,
  url: string,
  { tasks, concurrency }: { tasks: Tasks; concurrency: number },
): Promise<Worker> {
  await registerTasks(ctx, tasks);
  const presence = await announce(ctx, url, tasks);
  const runner = await run({
    ...presence.options,
    parsedCronItems: [],
    concurrency,
    maxPoolSize: concurrency + 2,
    pollInterval: 1000,
  });
  let stopping = false;
  const sweeping = (async (): Promise<void> => {
    while (!stopping) {
      const freed = await freeAbandonedJobs(ctx.db);
      if (freed > 0) log.warn({ jobs: freed }, 'Took over the jobs of a worker that is gone');
      await sleep(SWEEP_MILLISECONDS, undefined, { ref: false });
    }
  })();
  return {
    lost: Promise.race([presence.lost, runner.promise, sweeping]).catch((error: unknown) => error),
    stop: async () => {
      stopping = true;
      await runner.stop();
      await presence.end();
    },
  };
}

/** Runs those jobs of these tasks that are due, one after another, until none is left. */
export async function runDueJobs(ctx: Context, url: string, tasks: Tasks): Promise<void> {
  await registerTasks(ctx, tasks);
  const presence = await announce(ctx, url, tasks);
  try {
    await runOnce({ ...presence.options, concurrency: 1 });
  } finally {
    await presence.end();
  }
}
