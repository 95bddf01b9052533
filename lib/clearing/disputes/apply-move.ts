import { and, eq } from 'drizzle-orm';
import { disputeCases, disputeOffers, type DisputeCase, type OutcomeSum, type Side } from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { resolveDifferences } from '@/lib/clearing/judge/resolve-differences';
import type { TxContext } from '@/lib/core/auth/actor';
import { add, isZero, min, subtract } from '@/lib/core/money/decimal';
import { logEvent, passTurn, tellSide } from './cases/case-log';
import { invoiceRoom } from './cases/invoice-room';
import type { InvoiceLedger } from './cases/invoice-ledger';
import type { Move } from './cases/moves';
import type { Plan } from './cases/plan-move';
import { startNewVersion, storeTally, tallySessions } from './cases/refresh-case';
import { otherSide } from './cases/sides';
import { caseNumber } from './cases/wording';

export interface PlannedMove {
  move: Move;
  plan: Plan;
  side: Side;
  /** Whose move it is: the manager's, also when finance lets it through. */
  author: string;
}

const OFFER_ENDS = { accept: 'accepted', decline: 'declined', retract: 'retracted' } as const;

/** Carries out a move that was checked under the partner's lock. */
export async function applyMove(
  tx: TxContext,
  ledger: InvoiceLedger,
  dispute: DisputeCase,
  { move, plan, side, author }: PlannedMove,
): Promise<void> {
  const kind = move.kind === 'record' ? 'recorded' : plan.resolution ? 'resolved' : 'offer';
  await logEvent(tx, dispute.id, { kind, side, author, summary: plan.deed, text: move.note || null });

  if ('offerId' in move) {
    await tx.db.update(disputeOffers).set({ status: OFFER_ENDS[move.kind] }).where(eq(disputeOffers.id, move.offerId));
  } else if (move.kind === 'offer') {
    await tx.db
      .update(disputeOffers)
      .set({ status: 'declined' })
      .where(and(eq(disputeOffers.caseId, dispute.id), eq(disputeOffers.status, 'open')));
  }
  await startNewVersion(tx, dispute.id);
  if (move.kind === 'offer') {
    await tx.db.insert(disputeOffers).values({ caseId: dispute.id, side, amount: move.amount, madeAt: tx.now() });
  }

  if (plan.resolution) {
    await tx.db
      .update(disputeCases)
      .set({ conceded: add(dispute.conceded, plan.concession) })
      .where(eq(disputeCases.id, dispute.id));
    await storeTally(tx, dispute, await resolve(tx, ledger, dispute, plan.resolution));
    await ledger.follow(tx, dispute);
  }
  await passTurn(tx, dispute, move.kind === 'retract' ? side : otherSide(side));
  await tellSide(tx, dispute, otherSide(side), plan.deed);
  await recordAudit(tx, {
    action: `dispute.${move.kind}`,
    summary: `${caseNumber(dispute.id)}: ${author} ${plan.deed}`,
    partner: dispute.partner,
    subject: `dispute:${dispute.id}`,
    details: { outcome: plan.resolution?.outcome, agreed: plan.resolution?.agreed },
  });
}

async function resolve(
  tx: TxContext,
  ledger: InvoiceLedger,
  dispute: DisputeCase,
  { outcome, agreed, rows }: NonNullable<Plan['resolution']>,
): Promise<OutcomeSum[]> {
  if (dispute.fileId !== null) {
    const amount = outcome === 'settled' ? agreed : undefined;
    await resolveDifferences(tx, { fileId: dispute.fileId, where: rows, outcome, amount });
    return tallySessions(tx, dispute.id);
  }
  // The books stand while an invoice is disputed, so only the difference from what they hold is posted.
  const { unbooked } = await invoiceRoom(tx, ledger, dispute.direction, dispute.invoiceId ?? 0);
  const change = subtract(agreed, subtract(dispute.openAmount, min(dispute.openAmount, unbooked)));
  if (!isZero(change)) await ledger.adjust(tx, dispute, change);
  return [{ outcome, sessions: 0, billed: dispute.openAmount, expected: '0', owed: agreed }];
}
