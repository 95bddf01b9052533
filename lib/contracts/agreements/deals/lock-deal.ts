import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { lockDirectory, lockPartners } from '@/db/locks';
import { deals, type Deal } from '@/db/schema/commercial';
import { describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import { rowId } from '@/lib/contracts/partners/fields';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { notify } from '@/lib/core/notifications/notify';
import { refuseUnsignable } from './check-deal';
import { loadDeals, noSuchDeal, type DealView } from './get-deal';
import { getMemberDeal, memberDealPath } from './member-deal';

// What every command on a deal starts and ends with.

export const dealTargetSchema = z.object({ dealId: rowId, digest: z.string().optional() });
export type DealTarget = z.output<typeof dealTargetSchema>;

export async function lockDeal(tx: TxContext, { dealId, digest }: DealTarget): Promise<DealView> {
  await lockDirectory(tx.db);
  if (tx.actor.role === 'partner') await getMemberDeal(tx, dealId);
  const [deal] = await loadDeals(tx.db, { id: dealId });
  if (!deal) throw noSuchDeal();
  if (digest !== undefined && digest !== deal.digest)
    throw new Refusal('The deal has changed since you opened it. Reload the page and read it again.');
  return deal;
}

export function auditDeal(
  tx: TxContext,
  { id }: Pick<Deal, 'id'>,
  verb: string,
  summary: string,
  details?: Record<string, unknown>,
): Promise<void> {
  return recordAudit(tx, {
    action: `deal.${verb}`,
    summary,
    partner: tx.actor.partner,
    subject: `deal:${id}`,
    details,
  });
}

export async function tellDealMembers(tx: TxContext, { id, terms }: Deal, title: string): Promise<void> {
  for (const partner of terms.partners) await notify(tx, { partner, title, href: memberDealPath(id) });
}

/** From now on, netting follows it. */
export async function sealDeal(tx: TxContext, deal: Deal): Promise<void> {
  await lockPartners(tx.db, deal.terms.partners);
  await refuseUnsignable(tx.db, deal);
  await tx.db.update(deals).set({ status: 'signed', signedAt: tx.now() }).where(eq(deals.id, deal.id));
  await auditDeal(tx, deal, 'sign', `Deal ${deal.reference} is signed, for ${describeTerm(deal.terms)}.`);
}
