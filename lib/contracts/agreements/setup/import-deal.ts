import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { dealResponses, deals } from '@/db/schema/commercial';
import { refuseUnsignable } from '@/lib/contracts/agreements/deals/check-deal';
import { checkDealParties } from '@/lib/contracts/agreements/deals/edit-deal';
import { auditDeal, sealDeal } from '@/lib/contracts/agreements/deals/lock-deal';
import { asStored } from '@/lib/contracts/partners/fields';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import type { SetupDeal } from './setup-format';

/** One deal of a set-up file. Returns whether anything changed. */
export async function importDeal(tx: TxContext, given: SetupDeal, warnings: string[]): Promise<boolean> {
  const { reference, status, ...terms } = asStored(given);
  const [held] = await tx.db.select().from(deals).where(eq(deals.reference, reference));
  const isSame = isDeepStrictEqual(held?.terms, terms);
  const isSigned = status === 'signed' || status === 'cancelled';
  if (isSame && held.status === status) return false;
  if (held?.signedAt && isSigned && !isSame)
    throw new Refusal(`Deal ${reference} differs from the signed one on record. A signed deal never changes.`);
  if (held?.signedAt || (held?.status === 'proposed' && !isSigned)) {
    warnings.push(`Deal ${reference} stays ${held.status}, with the terms on record. Change it on its page.`);
    return false;
  }

  await checkDealParties(tx.db, terms).catch((error: unknown) => {
    throw error instanceof Refusal ? new Refusal(`Deal ${reference}: ${error.message}`) : error;
  });
  if (status === 'proposed') await refuseUnsignable(tx.db, { reference, terms });
  const row = {
    terms,
    status: status === 'signed' ? ('draft' as const) : status,
    signedAt: status === 'cancelled' ? tx.now() : null,
  };
  const [deal] = await tx.db
    .insert(deals)
    .values({ reference, ...row })
    .onConflictDoUpdate({ target: deals.reference, set: row })
    .returning();
  if (!isSame) await tx.db.update(dealResponses).set({ lapsed: true }).where(eq(dealResponses.dealId, deal.id));
  await auditDeal(tx, deal, 'import', `${held ? 'Updated' : 'Added'} deal ${reference} from a set-up file.`);
  if (status === 'signed') await sealDeal(tx, deal);
  return true;
}
