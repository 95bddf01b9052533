import { termsFor } from '@/lib/contracts/agreements/load-contracts';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import type { Direction, Terms } from '@/lib/contracts/agreements/terms/contract';
import { describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import { describePrices } from '@/lib/contracts/agreements/terms/wording';
import { MANAGERS, requireRole, type Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { periodOf, type Period } from '@/lib/core/time/calendar';
import { rateTwice, type WhatIfLine } from '@/lib/workflows/amending/what-if';
import type { RoundPlan } from './plan-round';

export interface RoundEffect {
  partner: string;
  name: string;
  before: string;
  after: string;
  /** Last month under each, with tax and monthly terms. Absent without traffic or a rate. */
  money?: WhatIfLine;
  note?: string;
}

/** Rates last month's own sessions again, so it takes as long as those are many. */
export async function effectsOfRound(
  ctx: Context,
  { change, proposals }: RoundPlan,
  period: Period,
): Promise<RoundEffect[]> {
  requireRole(ctx.actor, MANAGERS);
  const { direction, plan, from } = change;
  const deals = (await loadSignedDeals(ctx.db)).filter(
    ({ status, terms }) =>
      status === 'signed' && terms.volume && terms.direction === direction && terms.to >= periodOf(from),
  );
  const effects: RoundEffect[] = [];
  for (const { view, partners, ...versions } of proposals) {
    for (const partner of partners) {
      const [before, after] = [versions.before, versions.after].map((terms) => {
        const resolve = (way: Direction): Terms =>
          termsFor(view, { effectiveFrom: from, terms }, view.self, partner, way);
        return { inbound: resolve('inbound'), outbound: resolve('outbound') };
      });
      const prices = (terms: Terms): string =>
        describePrices(
          terms[direction],
          terms[direction]?.plans?.find(({ name }) => name.toLowerCase() === plan?.toLowerCase())?.tariffs,
        );
      const deal = deals.find(({ terms }) => terms.partners.includes(partner));
      const effect: RoundEffect = {
        ...{ partner, name: view.names[partner], before: prices(before[direction]), after: prices(after[direction]) },
        note: deal && `Deal ${deal.reference} sets what is paid in the end, for ${describeTerm(deal.terms)}.`,
      };
      try {
        const lines = await rateTwice(ctx.db, partner, period, {
          agreedOn: (way) => before[way],
          draftOf: (way) => after[way],
        });
        effect.money = lines.find((line) => line.direction === direction);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        effect.note = error.message;
      }
      effects.push(effect);
    }
  }
  return effects;
}
