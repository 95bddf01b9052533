import { and, eq, inArray, notExists, sql } from 'drizzle-orm';
import { disputeCases, disputeEvents } from '@/db/schema/disputes';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { lockPartners } from '@/db/locks';
import { loadFile } from '@/lib/clearing/files/files';
import { twinsOf } from '@/lib/clearing/files/twins';
import { announce, logEvent, passTurn } from './case-log';

/** Tells the open cases whose sessions this file of ours bills again that its answer decides them. Safe to repeat. */
export async function noteSecondBilling(ctx: Context, fileId: number): Promise<void> {
  requireRole(ctx.actor, MANAGERS);
  await inTransaction(ctx, async (tx) => {
    const file = await loadFile(tx.db, fileId);
    await lockPartners(tx.db, [file.partner]);
    const name = file.revision > 1 ? `revision ${file.revision} of ${file.name}` : file.name;
    const summary = `Billed again in ${name}. The sessions stay in dispute until that file is answered`;
    const earlierCases = sql`(select td.case_id from differences d, lateral (
      select td.case_id from ${twinsOf('d', file)} where td.outcome = 'open' offset 0) td
      where d.file_id = ${file.id} and d.outcome = 'awaited')`;
    const noted = tx.db
      .select()
      .from(disputeEvents)
      .where(and(eq(disputeEvents.caseId, disputeCases.id), eq(disputeEvents.summary, summary)));
    const cases = await tx.db
      .select()
      .from(disputeCases)
      .where(and(inArray(disputeCases.id, earlierCases), notExists(noted)));
    for (const dispute of cases) {
      await logEvent(tx, dispute.id, { kind: 'changed', summary });
      await passTurn(tx, dispute, 'partner');
      await announce(tx, dispute, 'partner', `Disputed sessions are billed again in ${name}`);
    }
  });
}
