import { and, desc, eq, gte, ilike, lt, or, sql, type SQL } from 'drizzle-orm';
import { auditLog } from '@/db/schema/core';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { exportTable, type ExportedTable, type ExportFormat } from '@/lib/core/io/export/export-table';
import { dayRangeFilter, textFilter } from '@/lib/core/lists/filters';
import { containing } from '@/lib/core/lists/containing';

export type AuditRow = typeof auditLog.$inferSelect;

export const auditFilterSchema = dayRangeFilter.safeExtend({
  q: textFilter,
  area: textFilter,
  actor: textFilter,
  partner: textFilter,
  subject: textFilter,
});

const AREA = sql<string>`split_part(${auditLog.action}, '.', 1)`;
const EXPORT_BATCH = 2000;

function matching(input: unknown): SQL | undefined {
  const { q, area, actor, partner, subject, from, to } = validate(auditFilterSchema, input);
  const searched = [auditLog.summary, auditLog.action, auditLog.actorName, auditLog.subject, auditLog.partner];
  return and(
    q ? or(...searched.map((column) => ilike(column, containing(q)))) : undefined,
    area ? eq(AREA, area) : undefined,
    actor ? eq(auditLog.actorName, actor) : undefined,
    partner ? eq(auditLog.partner, partner) : undefined,
    subject ? eq(auditLog.subject, subject) : undefined,
    from ? gte(auditLog.at, new Date(from)) : undefined,
    to ? lt(auditLog.at, sql`${to}::date + 1`) : undefined,
  );
}

/** The newest first. `next` goes into `before` for the following page. */
export async function searchAudit(
  ctx: Context,
  filters: unknown,
  { before, limit }: { before?: number; limit: number },
): Promise<{ rows: AuditRow[]; next: number | null }> {
  requireRole(ctx.actor, STAFF);
  const rows = await ctx.db
    .select()
    .from(auditLog)
    .where(and(matching(filters), before ? lt(auditLog.id, before) : undefined))
    .orderBy(desc(auditLog.id))
    .limit(limit + 1);
  return { rows: rows.slice(0, limit), next: rows.length > limit ? rows[limit - 1].id : null };
}

export async function findAuditEntry(ctx: Context, id: number): Promise<AuditRow | undefined> {
  requireRole(ctx.actor, STAFF);
  const [row] = await ctx.db.select().from(auditLog).where(eq(auditLog.id, id));
  return row;
}

/** The values that each filter can take. */
export async function auditChoices(ctx: Context): Promise<Record<'areas' | 'actors' | 'partners', string[]>> {
  requireRole(ctx.actor, STAFF);
  const rows = await ctx.db
    .selectDistinct({ area: AREA, actor: auditLog.actorName, partner: auditLog.partner })
    .from(auditLog);
  const distinct = (key: 'area' | 'actor' | 'partner'): string[] =>
    [...new Set(rows.flatMap((row) => row[key] || []))].sort();
  return { areas: distinct('area'), actors: distinct('actor'), partners: distinct('partner') };
}

export function exportAudit(ctx: Context, filters: unknown, format: ExportFormat): ExportedTable {
  requireRole(ctx.actor, STAFF);
  validate(auditFilterSchema, filters);
  async function* batches(): AsyncGenerator<AuditRow[]> {
    let before: number | undefined;
    do {
      const page = await searchAudit(ctx, filters, { before, limit: EXPORT_BATCH });
      yield page.rows;
      before = page.next ?? undefined;
    } while (before);
  }
  return exportTable<AuditRow>(
    {
      name: 'audit-log',
      rows: batches(),
      columns: [
        { header: 'Entry', value: (row) => row.id },
        { header: 'Time (GMT)', value: (row) => row.at },
        { header: 'Who', value: (row) => row.actorName },
        { header: 'User ID', value: (row) => row.userId },
        { header: 'Role', value: (row) => row.actorRole },
        { header: 'Action', value: (row) => row.action },
        { header: 'Summary', value: (row) => row.summary },
        { header: 'Partner', value: (row) => row.partner },
        { header: 'Subject', value: (row) => row.subject },
        { header: 'Details', value: (row) => row.details && JSON.stringify(row.details) },
      ],
    },
    format,
  );
}
