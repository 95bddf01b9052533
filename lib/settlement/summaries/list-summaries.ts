import { and, eq } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import type { Period } from '@/lib/core/time/calendar';

/** A month's summaries, sent and received. */
export function listSummaries(ctx: Context, period: Period): Promise<ClearingFile[]> {
  requireRole(ctx.actor, STAFF);
  return ctx.db
    .select()
    .from(clearingFiles)
    .where(and(eq(clearingFiles.role, 'summary'), eq(clearingFiles.period, period), eq(clearingFiles.isTest, false)))
    .orderBy(clearingFiles.partner, clearingFiles.id);
}
