import { eq } from 'drizzle-orm';
import { deals } from '@/db/schema/commercial';
import { changingWhatStands } from '@/db/taking-back';
import { dealTargetSchema, lockDeal, tellDealMembers } from '@/lib/contracts/agreements/deals/lock-deal';
import { MANAGERS } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import type { Act } from './take-back';

/** Leaves netting as if the deal had never been signed. What closed months posted comes back in the next open one. */
export function cancelDeal(input: unknown): Act {
  return {
    roles: MANAGERS,
    async run(tx) {
      const deal = await lockDeal(tx, validate(dealTargetSchema, input));
      if (deal.status !== 'signed') throw new Refusal(`Deal ${deal.reference} is ${deal.status}, not signed.`);
      await changingWhatStands(tx.db, () =>
        tx.db.update(deals).set({ status: 'cancelled' }).where(eq(deals.id, deal.id)),
      );
      await tellDealMembers(tx, deal, `Deal ${deal.reference} is cancelled`);
      return {
        action: 'deal.cancel',
        summary: `Cancelled deal ${deal.reference}.`,
        subject: `deal:${deal.id}`,
        notes: ['What it has posted is given back in the next open month. Its members are told.'],
      };
    },
  };
}
