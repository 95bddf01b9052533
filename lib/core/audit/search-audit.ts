import { eq, getTableColumns, sql } from 'drizzle-orm';
import { listDistinct } from '@/db/distinct-values';
import { auditLog } from '@/db/schema/core';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { dayRange, equalTo, search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import { descending } from '@/lib/core/lists/order';

export type AuditRow = typeof auditLog.$inferSelect;

const AREA = sql<string>`split_part(${auditLog.action}, '.', 1)`;

export function auditList(ctx: Context): List<AuditRow> {
  requireRole(ctx.actor, STAFF);
  const { id, at, summary, action, actorName, subject, partner } = auditLog;
  return defineList(ctx.db, {
    from: auditLog,
    select: getTableColumns(auditLog),
    order: [descending(id)],
    large: true,
    filters: {
      q: search('Search the log', summary, action, actorName, subject, partner),
      area: equalTo(AREA, { label: 'About' }),
      actor: equalTo(actorName, { label: 'Who' }),
      partner: equalTo(partner, { label: 'Partner' }),
      ...dayRange(at),
      subject: equalTo(subject, { label: 'Subject', input: 'text' }),
    },
    columns: {
      at: { header: 'Time', type: 'time' },
      actorName: { header: 'Who', bare: true },
      summary: { header: 'What happened', wrap: true },
      partner: { header: 'Partner', bare: true },
      action: { header: 'Action', hideBelow: 'lg' },
    },
    export: {
      name: 'audit-log',
      columns: [
        { header: 'Entry', value: (row) => row.id },
        { header: 'Time (GMT)', value: (row) => row.at },
        'actorName',
        { header: 'User ID', value: (row) => row.userId },
        { header: 'Role', value: (row) => row.actorRole },
        'action',
        { header: 'Summary', value: (row) => row.summary },
        'partner',
        { header: 'Subject', value: (row) => row.subject },
        { header: 'Details', value: (row) => row.details && JSON.stringify(row.details) },
      ],
    },
  });
}

export async function findAuditEntry(ctx: Context, id: number): Promise<AuditRow | undefined> {
  requireRole(ctx.actor, STAFF);
  const [row] = await ctx.db.select().from(auditLog).where(eq(auditLog.id, id));
  return row;
}

/** The values that each filter can take. */
export async function auditChoices(ctx: Context): Promise<Record<'areas' | 'actors' | 'partners', string[]>> {
  requireRole(ctx.actor, STAFF);
  const [areas, actors, partners] = await Promise.all(
    [AREA, auditLog.actorName, auditLog.partner].map((value) => listDistinct(ctx.db, auditLog, value)),
  );
  return { areas, actors, partners };
}
