import { and, desc, eq, getTableColumns, ilike, isNotNull, isNull, or, sql } from 'drizzle-orm';
import { alerts, type Alert, type AlertKind } from '@/db/schema/operations';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';

export interface AlertFilter {
  closed?: boolean;
  kind?: string;
  partner?: string;
  q?: string;
  limit?: number;
  offset?: number;
}
export type ListedAlert = Alert & { barred: boolean };

export async function listAlerts(
  ctx: Context,
  filter: AlertFilter = {},
): Promise<{ rows: ListedAlert[]; total: number }> {
  requireRole(ctx.actor, STAFF);
  const pattern = filter.q && `%${filter.q.replace(/[\\%_]/g, '\\$&')}%`;
  const where = and(
    filter.closed ? isNotNull(alerts.closedAt) : isNull(alerts.closedAt),
    filter.kind ? eq(alerts.kind, filter.kind as AlertKind) : undefined,
    filter.partner ? eq(alerts.partner, filter.partner) : undefined,
    pattern ? or(ilike(alerts.title, pattern), ilike(alerts.detail, pattern)) : undefined,
  );
  const now = ctx.now().toISOString();
  const barred = sql<boolean>`exists (select from barred_subscribers bar where bar.subscriber = alerts.subscriber
    and bar.since <= ${now} and (bar.until is null or bar.until > ${now}))`;
  const rows = await ctx.db
    .select({ ...getTableColumns(alerts), barred })
    .from(alerts)
    .where(where)
    .orderBy(filter.closed ? desc(alerts.closedAt) : desc(alerts.urgent), desc(alerts.id))
    .limit(filter.limit ?? 50)
    .offset(filter.offset ?? 0);
  return { rows, total: await ctx.db.$count(alerts, where) };
}
