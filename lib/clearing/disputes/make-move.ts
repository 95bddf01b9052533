import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { disputeApprovals, type DisputeApproval, type DisputeCase } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import {
  FINANCE,
  inTransaction,
  MANAGERS,
  requireRole,
  type Context,
  type Role,
  type TxContext,
} from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { add, compare, isZero } from '@/lib/core/money/decimal';
import { notify } from '@/lib/core/notifications/notify';
import { applyMove } from './apply-move';
import { logEvent } from './cases/case-log';
import type { InvoiceLedger } from './cases/invoice-ledger';
import { idSchema, moveSchema, type Move } from './cases/moves';
import { planMove, type Plan } from './cases/plan-move';
import { concessionLimit, loadPolicy } from './cases/policy';
import { lockCase } from './cases/refresh-case';
import { casePath, sideOf } from './cases/sides';
import { caseMoney, caseNumber } from './cases/wording';

/** Those who speak for a side in a case. */
export const NEGOTIATORS: readonly Role[] = [...MANAGERS, 'partner'];

export const seenSchema = z.object({ caseId: idSchema, version: idSchema });

export function requireUnchanged(dispute: DisputeCase, version: number): void {
  if (dispute.status === 'closed') throw new Refusal('This dispute has already been closed.');
  if (dispute.version !== version) {
    throw new Refusal('This dispute changed while you were looking at it. Reload the page before you decide.');
  }
}

/** Concedes, offers, answers an offer, or records an agreement, on the version of the case that the actor saw. */
export async function makeMove(
  ctx: Context,
  ledger: InvoiceLedger,
  input: unknown,
): Promise<{ waitsForFinance: boolean }> {
  requireRole(ctx.actor, NEGOTIATORS);
  const { caseId, version } = validate(seenSchema, input);
  const move = validate(moveSchema, input);
  if (move.kind === 'record') requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    const dispute = await lockCase(tx, caseId);
    requireUnchanged(dispute, version);
    const side = sideOf(tx.actor);
    const plan = await planMove(tx, dispute, side, move);
    const waitsForFinance = side === 'us' && (await needsFinance(tx, dispute, plan));
    if (waitsForFinance) await askFinance(tx, dispute, move, plan);
    else await applyMove(tx, ledger, dispute, { move, plan, side, author: tx.actor.name });
    return { waitsForFinance };
  });
}

async function needsFinance(tx: TxContext, dispute: DisputeCase, plan: Plan): Promise<boolean> {
  if (FINANCE.includes(tx.actor.role) || isZero(plan.concession)) return false;
  const limit = concessionLimit(await loadPolicy(tx.db), dispute.currency);
  return compare(add(dispute.conceded, plan.concession), limit) > 0;
}

export async function findPendingApproval(ctx: Context, caseId: number): Promise<DisputeApproval | undefined> {
  const [approval] = await ctx.db
    .select()
    .from(disputeApprovals)
    .where(and(eq(disputeApprovals.caseId, caseId), eq(disputeApprovals.status, 'pending')));
  return approval;
}

async function askFinance(tx: TxContext, dispute: DisputeCase, move: Move, plan: Plan): Promise<void> {
  if (await findPendingApproval(tx, dispute.id)) {
    throw new Refusal('Another request on this dispute is waiting for finance. Cancel that one first.');
  }
  await tx.db.insert(disputeApprovals).values({
    caseId: dispute.id,
    move,
    summary: plan.deed,
    concession: plan.concession,
    requestedBy: tx.actor.userId,
    requestedByName: tx.actor.name,
    requestedAt: tx.now(),
  });
  const summary = `asked finance to approve a concession of ${caseMoney(dispute, plan.concession)}`;
  await logEvent(tx, dispute.id, { kind: 'approval', side: 'us', author: tx.actor.name, internal: true, summary });
  await notify(tx, {
    roles: FINANCE,
    title: `${tx.actor.name} ${summary}`,
    detail: `${caseNumber(dispute.id)} with ${dispute.partner}: ${dispute.title}`,
    href: casePath('us', dispute.id),
  });
  await recordAudit(tx, {
    action: 'dispute.request',
    summary: `${caseNumber(dispute.id)}: ${tx.actor.name} ${summary}`,
    partner: dispute.partner,
    subject: `dispute:${dispute.id}`,
  });
}
