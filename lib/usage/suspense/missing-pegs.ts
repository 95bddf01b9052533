import { and, eq, gte, lt, sql } from 'drizzle-orm';
import { sessions } from '@/db/schema/sessions';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { loadPricing } from '@/lib/usage/rating/pricing';
import { listPegs, type NeededPeg } from '@/lib/contracts/rates/list-pegs';
import { firstDay, startOfDay, type Day, type Period } from '@/lib/core/time/calendar';

/** A month's pegs, with those that its sessions in suspense need: they may have started under earlier terms. */
export async function listPegsWithAwaited(ctx: Context, period: Period): Promise<NeededPeg[]> {
  requireRole(ctx.actor, STAFF);
  const [waiting, pricing] = await Promise.all([
    ctx.db
      .selectDistinct({
        partner: sessions.partner,
        direction: sql<Direction>`${sessions.direction}`,
        day: sql<Day>`${sessions.startTime}::date::text`,
      })
      .from(sessions)
      .where(
        and(
          eq(sessions.suspense, 'no_rate'),
          gte(sessions.endTime, sql`${firstDay(period)}::text::date`),
          lt(sessions.endTime, sql`${firstDay(period)}::text::date + interval '1 month'`),
        ),
      ),
    loadPricing(ctx.db),
  ]);
  const awaited = [];
  for (const { partner, direction, day } of waiting) {
    const price = (await pricing.priceList(partner, direction, period)).at(startOfDay(day));
    if (price) awaited.push({ ...price.pegQuery, partner });
  }
  return listPegs(ctx, period, pricing.contracts, awaited);
}
