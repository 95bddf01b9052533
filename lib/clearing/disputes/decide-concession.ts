import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { disputeApprovals } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { FINANCE, inTransaction, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { applyMove } from './apply-move';
import { announce, logEvent } from './cases/case-log';
import type { InvoiceLedger } from './cases/invoice-ledger';
import { findPendingApproval } from './make-move';
import { idSchema, moveSchema, textSchema } from './cases/moves';
import { planMove } from './cases/plan-move';
import { lockCase } from './cases/refresh-case';
import { caseMoney, caseNumber } from './cases/wording';

const inputSchema = z.object({
  caseId: idSchema,
  approvalId: idSchema,
  approve: z.boolean(),
  note: textSchema.optional(),
});

/** Finance lets a manager's move through, or stops it. A manager can only cancel. */
export async function decideConcession(ctx: Context, ledger: InvoiceLedger, input: unknown): Promise<void> {
  requireRole(ctx.actor, STAFF);
  const { caseId, approvalId, approve, note } = validate(inputSchema, input);
  if (approve) requireRole(ctx.actor, FINANCE);
  await inTransaction(ctx, async (tx) => {
    const dispute = await lockCase(tx, caseId);
    const approval = await findPendingApproval(tx, caseId);
    if (approval?.id !== approvalId) throw new Refusal('That request has been decided, or the dispute has changed.');
    if (approve && tx.actor.userId !== null && tx.actor.userId === approval.requestedBy) {
      throw new Refusal('Whoever asked for a concession cannot approve it.');
    }
    await tx.db
      .update(disputeApprovals)
      .set({ status: approve ? 'approved' : 'refused' })
      .where(eq(disputeApprovals.id, approvalId));
    const verb = approve ? 'approved' : FINANCE.includes(tx.actor.role) ? 'refused' : 'cancelled';
    const summary = `${verb} the concession of ${caseMoney(dispute, approval.concession)}`;
    const author = tx.actor.name;
    await logEvent(tx, caseId, { kind: 'approval', side: 'us', author, internal: true, summary, text: note || null });
    await announce(tx, dispute, 'us', `${author} ${summary}`);
    await recordAudit(tx, {
      action: approve ? 'dispute.approve' : 'dispute.refuse',
      summary: `${caseNumber(caseId)}: ${author} ${summary}`,
      partner: dispute.partner,
      subject: `dispute:${caseId}`,
    });
    if (!approve) return;
    const move = validate(moveSchema, approval.move);
    const plan = await planMove(tx, dispute, 'us', move);
    await applyMove(tx, ledger, dispute, { move, plan, side: 'us', author: approval.requestedByName });
  });
}
