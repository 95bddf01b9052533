import { lockPartners, lockSessions } from '@/db/locks';
import { staleMarks } from '@/db/schema/core';
import { countUncountedMonths } from '@/lib/clearing/files/subscriber-counts';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { findSelf } from '@/lib/contracts/partners/directory';
import { reworkSessions } from '@/lib/usage/rating/store-sessions';
import { followCalls } from './follow-calls';
import { judgeDrafts } from './judge-drafts';
import { dropIdleMarks } from './proposed-late-usage';

/** After partners, agreements, rates or barred subscribers have changed: suspense, ratings and draft verdicts catch up. */
export async function refreshBooks(ctx: Context): Promise<void> {
  requireRole(ctx.actor, STAFF);
  if ((await ctx.db.$count(staleMarks)) === 0) return;
  await inTransaction(ctx, async ({ db, now }) => {
    await lockSessions(db, 'write');
    const marks = await db.delete(staleMarks).returning();
    if (marks.length === 0 || !(await findSelf(db))) return;
    const { billedTo, outbound } = await reworkSessions(db, now());
    const contracts = await loadContracts(db);
    const partners = [...contracts.keys()];
    await lockPartners(db, [...partners, ...billedTo]);
    for (const partner of partners) await judgeDrafts(db, partner);
    for (const partner of partners) if (outbound.has(partner)) await followCalls(db, partner, undefined);
    for (const contract of contracts.values()) await countUncountedMonths(db, contract);
    await dropIdleMarks(db, [...billedTo]);
  });
}
