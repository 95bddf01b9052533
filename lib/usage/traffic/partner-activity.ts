import { and, desc, eq, gte, inArray, sql, type SQL } from 'drizzle-orm';
import { auditLog } from '@/db/schema/core';
import { accountingDays, dailyUsage } from '@/db/schema/sessions';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';

export const TRAFFIC_DAYS = 30;

export interface DayTraffic {
  partner: string;
  direction: Direction;
  day: Day;
  sessions: number;
  bytes: string;
}

export const trafficSince = (ctx: Context): Day => addDays(dayOf(ctx.now()), 1 - TRAFFIC_DAYS);

export async function recentTraffic(ctx: Context, only?: string): Promise<DayTraffic[]> {
  requireRole(ctx.actor, STAFF);
  const { partner, direction, day } = dailyUsage;
  return ctx.db
    .select({
      partner,
      direction,
      day,
      sessions: sql`sum(${dailyUsage.sessions})`.mapWith(Number),
      bytes: sql<string>`sum(${dailyUsage.upload} + ${dailyUsage.download})`,
    })
    .from(dailyUsage)
    .where(and(gte(day, trafficSince(ctx)), only ? eq(partner, only) : undefined))
    .groupBy(partner, direction, day);
}

export interface HistoryEntry {
  id: number;
  at: Date;
  actorName: string;
  summary: string;
}

/** The latest changes to these records, each named as the audit log names it: `partner:JPNHIK`, `agreement:3`. */
export async function historyOf(ctx: Context, subjects: string[], partner?: string): Promise<HistoryEntry[]> {
  requireRole(ctx.actor, STAFF);
  const { id, at, actorName, summary } = auditLog;
  const size = partner ? 12 : 50;
  // Each has an index that is in order. Asked for either at once, Postgres would read back through everyone's entries.
  const latest = (where: SQL): SQL =>
    sql`(select ${id} from ${auditLog} where ${where} order by ${id} desc limit ${size})`;
  const wanted = [inArray(auditLog.subject, subjects), ...(partner ? [eq(auditLog.partner, partner)] : [])];
  return ctx.db
    .select({ id, at, actorName, summary })
    .from(auditLog)
    .where(sql`${id} in (${sql.join(wanted.map(latest), sql` union `)})`)
    .orderBy(desc(at), desc(id))
    .limit(size);
}

/** Records of 3GPP subscribers in the last days. They name no partner, so the count is for the whole network. */
export async function countDiscardedEpc(ctx: Context): Promise<number> {
  requireRole(ctx.actor, STAFF);
  const [{ records }] = await ctx.db
    .select({ records: sql`coalesce(sum(${accountingDays.records}), 0)`.mapWith(Number) })
    .from(accountingDays)
    .where(and(eq(accountingDays.kind, 'epc'), gte(accountingDays.day, trafficSince(ctx))));
  return records;
}
