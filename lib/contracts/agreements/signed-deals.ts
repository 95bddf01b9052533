import { isNotNull } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { Agreement } from '@/db/schema/agreements';
import { deals, type Deal } from '@/db/schema/commercial';
import { loadSelf } from '@/lib/contracts/partners/directory';
import { Refusal } from '@/lib/core/errors/refusal';
import { termsFor } from './load-contracts';
import { clashWithVersions, describeTerm } from './terms/deal-terms';
import { endOf } from './terms/service-periods';
import type { VersionTerms } from './terms/terms';

/** With those that were cancelled since, whose adjustments are given back. */
export function loadSignedDeals(db: Db): Promise<Deal[]> {
  return db.select().from(deals).where(isNotNull(deals.signedAt)).orderBy(deals.id);
}

/** Refuses an agreement's versions, oldest first, where a signed deal rules them out. */
export async function refuseAgainstDeals(db: Db, agreement: Agreement, versions: VersionTerms[]): Promise<void> {
  for (const { reference, status, terms: deal } of await loadSignedDeals(db)) {
    if (status !== 'signed') continue;
    for (const partner of deal.partners.filter((code) => agreement.partners.includes(code))) {
      const { wriCode: self } = await loadSelf(db);
      const resolved = versions.map((terms) =>
        termsFor(agreement, { effectiveFrom: terms.effectiveFrom, terms }, self, partner, deal.direction),
      );
      const clash = clashWithVersions(deal, resolved, endOf(agreement));
      if (clash) throw new Refusal(`Deal ${reference} prices ${describeTerm(deal)} for ${partner}, but then ${clash}.`);
    }
  }
}
