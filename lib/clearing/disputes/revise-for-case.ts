import { lockSessions } from '@/db/locks';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { refreshBooks } from '@/lib/clearing/judge/refresh-books';
import { reviseBill } from '@/lib/clearing/send/send-revision';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { logEvent } from './cases/case-log';
import { requireUnchanged, seenSchema } from './make-move';
import { noteSecondBilling } from './cases/note-second-billing';
import { lockCase } from './cases/refresh-case';
import { syncCases } from './cases/sync-cases';

/** Where our bill was wrong: re-rates the case's file and sends the revision, whose answer then decides it. */
export async function reviseForCase(ctx: Context, input: unknown): Promise<string> {
  requireRole(ctx.actor, MANAGERS);
  const { caseId, version } = validate(seenSchema, input);
  // It may lock any partner, so it must be done before we hold one.
  await refreshBooks(ctx);
  return inTransaction(ctx, async (tx) => {
    await lockSessions(tx.db, 'write');
    const dispute = await lockCase(tx, caseId);
    requireUnchanged(dispute, version);
    if (dispute.fileId === null || dispute.direction !== 'inbound') {
      throw new Refusal('Only a file that we sent can be revised by us.');
    }
    const revision = await reviseBill(tx, dispute.fileId);
    const sent = revision.revision > 1 ? 'a revision' : `the corrected calls in ${revision.name}`;
    const summary = `re-rated ${dispute.subject} and sent ${sent}`;
    await logEvent(tx, caseId, { kind: 'changed', side: 'us', author: tx.actor.name, summary });
    await noteSecondBilling(tx, revision.id);
    await syncCases(tx, dispute.fileId);
    return `${revision.revision > 1 ? `A revision of ${dispute.subject}` : revision.name} is on its way.`;
  });
}
