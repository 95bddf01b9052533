import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, lt, or } from 'drizzle-orm';
import { serviceStates } from '@/db/schema/operations';
import type { Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { log } from '@/lib/core/jobs/log';
import { createListenerService } from '@/lib/workflows/listener/listener-service';
import { createFolderService } from '@/lib/workflows/listener/watch-folder';
import { queueDueJobs } from '@/lib/workflows/schedule/queue-due-jobs';
import type { Service, ServiceState } from '@/lib/core/jobs/service';

type ServiceName = (typeof serviceStates.$inferSelect)['service'];

const PROCESS = `${hostname()}:${process.pid}`;
const FORGET_AFTER_MS = 3_600_000;

/** Starts the schedule's clock, the RADIUS listener and the watched folder. Returns the way to stop them cleanly. */
export async function startUnattended(ctx: Context, stepMs: number = 5000): Promise<() => Promise<void>> {
  const stopping = new AbortController();
  const clock: Service = {
    async step() {
      await queueDueJobs(ctx);
      return { ok: true, detail: 'Running.' };
    },
  };
  const services: [ServiceName, Service][] = [
    ['worker', clock],
    ['listener', createListenerService(ctx)],
    ['folder', createFolderService(ctx)],
  ];
  // Each has its own loop, so a long read of the folder holds up neither of the others.
  const loops = services.map(([name, service]) => keepRunning(ctx, { name, service, stepMs }, stopping.signal));
  return async () => {
    stopping.abort();
    await Promise.all(loops);
  };
}

async function keepRunning(
  ctx: Context,
  { name, service, stepMs }: { name: ServiceName; service: Service; stepMs: number },
  stopping: AbortSignal,
): Promise<void> {
  const logFailure = (error: unknown): void => log.error({ err: error, service: name }, 'A service failed');
  let last: ServiceState | undefined;
  while (!stopping.aborted) {
    const state = await service.step(stopping).catch((error: unknown): ServiceState => {
      if (last?.ok !== false) logFailure(error);
      return { ok: false, detail: error instanceof Refusal ? error.message : 'It failed; the log has the cause.' };
    });
    if (state && state.detail !== last?.detail && name !== 'worker') log.info({ service: name }, state.detail);
    // While the database is away, the step above has said so already.
    if (state || last) await publishState(ctx, name, state).catch(() => {});
    last = state;
    await sleep(stepMs, undefined, { signal: stopping }).catch(() => {});
  }
  await service.stop?.().catch(logFailure);
  await publishState(ctx, name, undefined).catch(logFailure);
}

async function publishState(ctx: Context, service: ServiceName, state: ServiceState | undefined): Promise<void> {
  if (!state) {
    const isOld = lt(serviceStates.seenAt, new Date(ctx.now().getTime() - FORGET_AFTER_MS));
    await ctx.db
      .delete(serviceStates)
      .where(and(eq(serviceStates.service, service), or(eq(serviceStates.process, PROCESS), isOld)));
    return;
  }
  const seen = { ...state, seenAt: ctx.now() };
  await ctx.db
    .insert(serviceStates)
    .values({ service, process: PROCESS, ...seen })
    .onConflictDoUpdate({ target: [serviceStates.service, serviceStates.process], set: seen });
}
