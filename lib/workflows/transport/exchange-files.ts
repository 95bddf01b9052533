import { and, eq, lte } from 'drizzle-orm';
import { exclusively } from '@/db/exclusively';
import { connections, type PeerConnection } from '@/db/schema/operations';
import { ADMINS, requireRole, type Context } from '@/lib/core/auth/actor';
import { log } from '@/lib/core/jobs/log';
import { openRemote } from './open-remote';
import { pullFiles, SETTLE_MS, type PullResult } from './pull-files';
import { hasUntriedFiles, pushFiles, queueDeliveries } from './push-files';
import { queueExchange } from './queue-exchange';
import { describeFailure } from './remote';

const MINUTE_MS = 60_000;

/** 1, 2, 4 … minutes, and never more than an hour: a daily file is worth trying for as long as it takes. */
export const backOffMs = (failures: number): number => Math.min(2 ** (failures - 1), 60) * MINUTE_MS;

export async function listDueConnections(ctx: Context): Promise<number[]> {
  requireRole(ctx.actor, ADMINS);
  const due = await ctx.db
    .select({ id: connections.id })
    .from(connections)
    .where(and(eq(connections.enabled, true), lte(connections.nextRunAt, ctx.now())));
  return due.map(({ id }) => id);
}

/** One visit to a peer's server: push what waits, then pull what is new. A failure is logged and sets the next try. */
export async function exchangeFiles(ctx: Context, connectionId: number): Promise<void> {
  requireRole(ctx.actor, ADMINS);
  const healthy = await exclusively(ctx.db, `connection ${connectionId}`, async () => {
    const [connection] = await ctx.db.select().from(connections).where(eq(connections.id, connectionId));
    if (!connection?.enabled) return undefined;
    await queueDeliveries(ctx, connection);
    const { problems, settling } = await visit(ctx, connection);
    const failures = problems.length > 0 ? connection.failures + 1 : 0;
    const usualPause = settling ? SETTLE_MS : connection.pollMinutes * MINUTE_MS;
    if (failures > 0) log.warn({ peer: connection.peer, problems, failures }, 'File exchange failed');
    await ctx.db
      .update(connections)
      .set({
        failures,
        lastError: problems[0] ?? null,
        lastSuccessAt: failures > 0 ? connection.lastSuccessAt : ctx.now(),
        nextRunAt: new Date(ctx.now().getTime() + (failures > 0 ? backOffMs(failures) : usualPause)),
      })
      .where(eq(connections.id, connectionId));
    return failures === 0 ? connection : undefined;
  });
  // The job for a file that was written during the visit found the lock taken, and did nothing.
  if (healthy && (await hasUntriedFiles(ctx, healthy))) await queueExchange(ctx.db, connectionId);
}

async function visit(ctx: Context, connection: PeerConnection): Promise<PullResult> {
  const problems: string[] = [];
  try {
    const remote = await openRemote(connection);
    try {
      problems.push(...(await pushFiles(ctx, connection, remote)));
      const pulled = await pullFiles(ctx, connection, remote);
      return { problems: [...problems, ...pulled.problems], settling: pulled.settling };
    } finally {
      remote.close();
    }
  } catch (error) {
    return { problems: [...problems, describeFailure(error)], settling: false };
  }
}
