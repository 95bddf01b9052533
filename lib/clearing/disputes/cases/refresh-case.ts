import { and, count, eq, sql } from 'drizzle-orm';
import { lockPartners } from '@/db/locks';
import { differences } from '@/db/schema/clearing';
import {
  disputeApprovals,
  disputeCases,
  disputeOffers,
  type CaseOutcome,
  type DisputeCase,
  type OutcomeSum,
} from '@/db/schema/disputes';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { ownRows, type Context, type TxContext } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import { compare, sum } from '@/lib/core/money/decimal';
import { announce, logEvent } from './case-log';
import { idSchema } from './moves';
import { CASE_OUTCOME_LABELS, caseMoney, caseNumber, countSessions } from './wording';

export async function findCase(ctx: Context, caseId: number): Promise<DisputeCase> {
  const [dispute] = idSchema.safeParse(caseId).success
    ? await ctx.db
        .select()
        .from(disputeCases)
        .where(and(eq(disputeCases.id, caseId), ownRows(ctx.actor, disputeCases.partner)))
    : [];
  if (!dispute) throw new NotFound('There is no such dispute.');
  return dispute;
}

/** The case under its partner's lock, caught up with any correction whose job has not run yet. */
export async function lockCase(tx: TxContext, caseId: number): Promise<DisputeCase> {
  await lockPartners(tx.db, [(await findCase(tx, caseId)).partner]);
  return followEngine(tx, await findCase(tx, caseId));
}

export async function tallySessions(tx: TxContext, caseId: number): Promise<OutcomeSum[]> {
  const { outcome, charge, tax, expected, settledCharge, settledTax } = differences;
  return tx.db
    .select({
      outcome,
      sessions: count(),
      billed: sql<string>`sum(${charge} + ${tax})`,
      expected: sql<string>`sum(least(${expected}, ${charge} + ${tax}))`,
      owed: sql<string>`sum(case when ${outcome} in ('upheld', 'accepted') then ${charge} + ${tax}
        else coalesce(${settledCharge} + ${settledTax}, 0) end)`,
    })
    .from(differences)
    .where(eq(differences.caseId, caseId))
    .groupBy(outcome)
    .orderBy(outcome);
}

function outcomeOf(tally: OutcomeSum[]): CaseOutcome {
  const outcomes = new Set(
    tally.map(({ outcome }) => (outcome === 'accepted' || outcome === 'carried' ? 'corrected' : outcome)),
  );
  return outcomes.size > 1 ? 'mixed' : (([...outcomes][0] ?? 'corrected') as CaseOutcome);
}

/** Offers and requests to finance were about the case as it stood, so a change ends them. */
export async function startNewVersion(tx: TxContext, caseId: number): Promise<void> {
  const [offer] = await tx.db
    .update(disputeOffers)
    .set({ status: 'lapsed' })
    .where(and(eq(disputeOffers.caseId, caseId), eq(disputeOffers.status, 'open')))
    .returning();
  if (offer) await logEvent(tx, caseId, { kind: 'changed', summary: 'The offer lapsed, because the case changed' });
  const [approval] = await tx.db
    .update(disputeApprovals)
    .set({ status: 'lapsed' })
    .where(and(eq(disputeApprovals.caseId, caseId), eq(disputeApprovals.status, 'pending')))
    .returning();
  if (approval) {
    const summary = 'The request to finance lapsed, because the case changed';
    await logEvent(tx, caseId, { kind: 'approval', internal: true, summary });
  }
  await tx.db
    .update(disputeCases)
    .set({ version: sql`${disputeCases.version} + 1` })
    .where(eq(disputeCases.id, caseId));
}

/** Stores a case's sums. It is closed exactly when nothing in it is open. */
export async function storeTally(tx: TxContext, dispute: DisputeCase, tally: OutcomeSum[]): Promise<DisputeCase> {
  const open = tally.find(({ outcome }) => outcome === 'open');
  const [stored] = await tx.db
    .update(disputeCases)
    .set({
      tally,
      sessions: tally.reduce((total, { sessions }) => total + sessions, 0),
      amount: sum(tally.map(({ billed }) => billed)),
      owedAmount: sum(tally.map(({ owed }) => owed)),
      openSessions: open?.sessions ?? 0,
      openAmount: open?.billed ?? '0',
      openExpected: open?.expected ?? '0',
      status: open ? 'open' : 'closed',
      outcome: open ? null : outcomeOf(tally),
      closedAt: open ? null : (dispute.closedAt ?? tx.now()),
    })
    .where(eq(disputeCases.id, dispute.id))
    .returning();
  if (stored.outcome && dispute.status === 'open') {
    await logEvent(tx, dispute.id, { kind: 'closed', summary: `Closed: ${closingWords(stored, stored.outcome)}` });
  }
  return stored;
}

function closingWords(dispute: DisputeCase, outcome: CaseOutcome): string {
  const label = CASE_OUTCOME_LABELS[outcome].toLowerCase();
  const billedAgain = outcome === 'corrected' || outcome === 'replaced';
  return billedAgain ? label : `${label}, with ${caseMoney(dispute, dispute.owedAmount)} owed`;
}

/** Takes up what corrections, revisions and further rejects did to a case's sessions. Needs the partner's lock. */
export async function followEngine(tx: TxContext, dispute: DisputeCase): Promise<DisputeCase> {
  if (dispute.fileId === null) return dispute;
  const tally = await tallySessions(tx, dispute.id);
  // Its sessions are archived, and its sums stand.
  if (tally.length === 0 && dispute.status === 'closed') return dispute;
  const open = tally.find(({ outcome }) => outcome === 'open') ?? { sessions: 0, billed: '0' };
  if (open.sessions === dispute.openSessions && compare(open.billed, dispute.openAmount) === 0) {
    return storeTally(tx, dispute, tally);
  }
  const fewer = dispute.openSessions - open.sessions;
  const summary =
    fewer > 0
      ? `A correction or a revision closed ${countSessions(fewer)}`
      : `A later answer changed the case: ${countSessions(open.sessions)} now in dispute`;
  await logEvent(tx, dispute.id, { kind: 'changed', summary });
  await startNewVersion(tx, dispute.id);
  const stored = await storeTally(tx, dispute, tally);
  await recordAudit(tx, {
    action: 'dispute.follow',
    summary: `${caseNumber(dispute.id)}: ${summary}`,
    partner: dispute.partner,
    subject: `dispute:${dispute.id}`,
  });
  if (stored.status === 'closed') {
    for (const side of ['us', 'partner'] as const) await announce(tx, stored, side, 'A new bill closed a dispute');
  }
  return stored;
}
