import { and, eq } from 'drizzle-orm';
import { findAccountingImport } from '@/db/locks';
import { imports } from '@/db/schema/imports';
import { ownRows, requireRole, ROLES, type Context } from '@/lib/core/auth/actor';
import { counted } from '@/lib/core/text/wording';

/** In words for whoever waits, if an accounting import is holding work up. */
export async function findLongWork(ctx: Context): Promise<string | undefined> {
  requireRole(ctx.actor, ROLES);
  const running = await findAccountingImport(ctx.db);
  if (!running) return undefined;
  const isQueued =
    (await ctx.db.$count(imports, and(eq(imports.status, 'waiting'), ownRows(ctx.actor, imports.partner)))) > 0;
  if (!running.isBlocking && !isQueued) return undefined;
  const { seconds } = running;
  const length = seconds < 120 ? counted(seconds, 'second') : counted(Math.floor(seconds / 60), 'minute');
  return `Waiting for an accounting import, which has run for ${length}. What waits goes on by itself afterwards.`;
}
