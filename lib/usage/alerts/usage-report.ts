import { and, desc, eq, sql } from 'drizzle-orm';
import { z } from 'zod';
import { alerts, type DailyUse } from '@/db/schema/operations';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { ownRows, requireRole, ROLES, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { dayFilter, textFilter } from '@/lib/core/lists/filters';
import type { Day } from '@/lib/core/time/calendar';

export interface ReportLine extends DailyUse {
  id: number;
  day: Day;
  partner: string;
  direction: Direction;
  subscriber: string;
}

export const usageFilterSchema = z.object({ day: dayFilter, partner: textFilter });
const MOST_LINES = 20_000;

/** The subscribers over a threshold, by day and then heaviest first. A partner sees its own subscribers only. */
export async function reportHighUsage(ctx: Context, filter: unknown = {}): Promise<ReportLine[]> {
  requireRole(ctx.actor, ROLES);
  const { day, partner } = validate(usageFilterSchema, filter);
  const rows = await ctx.db
    .select()
    .from(alerts)
    .where(
      and(
        eq(alerts.kind, 'high-usage'),
        ownRows(ctx.actor, alerts.partner),
        ctx.actor.role === 'partner' ? eq(alerts.direction, 'inbound') : undefined,
        day ? eq(alerts.day, day) : undefined,
        partner ? eq(alerts.partner, partner) : undefined,
      ),
    )
    .orderBy(desc(alerts.day), sql`(${alerts.usage} ->> 'bytes')::numeric desc`, alerts.id)
    .limit(MOST_LINES);
  return rows.map(
    ({ id, day, partner, direction, subscriber, usage }) =>
      ({ id, day, partner, direction, subscriber, ...usage }) as ReportLine,
  );
}

export function describeExcess({ overVolume, overCharge }: DailyUse): string {
  return overVolume && overCharge ? 'Volume and charge' : overVolume ? 'Volume' : 'Charge';
}

/** What a search of the report looks in. */
export const matchText = ({ subscriber, username, partner }: ReportLine): string =>
  `${subscriber} ${username} ${partner}`;
