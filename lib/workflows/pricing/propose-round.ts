import { lockDirectory, lockPartners } from '@/db/locks';
import { agreementVersions } from '@/db/schema/agreements';
import { priceRounds, roundProposals } from '@/db/schema/commercial';
import { proposeVersion } from '@/lib/contracts/agreements/negotiate';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { requireAsShown } from '@/lib/core/errors/require-as-shown';
import { counted } from '@/lib/core/text/wording';
import { planRound } from './plan-round';
import { describePriceChange } from './price-change';

/** Drafts and proposes a version of each agreement: all of them, or none. Returns the round's ID. */
export async function proposeRound(ctx: Context, input: unknown, shown?: string): Promise<number> {
  requireRole(ctx.actor, MANAGERS);
  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const { change, proposals, fingerprint } = await planRound(tx, input);
    requireAsShown('One of the agreements', shown, fingerprint);
    if (proposals.length === 0) throw new Refusal('The change fits none of these partners.');
    await lockPartners(
      tx.db,
      proposals.flatMap(({ view }) => view.partners),
    );

    const name = describePriceChange(change);
    const [{ id: roundId }] = await tx.db
      .insert(priceRounds)
      .values({ name, change, createdAt: tx.now(), createdBy: tx.actor.name })
      .returning();
    for (const { view, after: terms } of proposals) {
      const agreementId = view.id;
      const number = view.versions.length + 1;
      const [{ id: versionId }] = await tx.db
        .insert(agreementVersions)
        .values({ agreementId, number, state: 'draft', effectiveFrom: terms.effectiveFrom, terms })
        .returning();
      await proposeVersion(tx, { agreementId });
      await tx.db.insert(roundProposals).values({ roundId, agreementId, versionId });
    }
    await recordAudit(tx, {
      action: 'round.propose',
      summary: `Proposed a price round for ${counted(proposals.length, 'agreement')}. ${name}.`,
      subject: `round:${roundId}`,
      details: { change },
    });
    return roundId;
  });
}
