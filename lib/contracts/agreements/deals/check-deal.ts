import { and, between, eq, inArray, ne } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { Deal } from '@/db/schema/commercial';
import { pastMonths } from '@/db/schema/imports';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { loadSignedDeals } from '@/lib/contracts/agreements/signed-deals';
import { clashWithVersions, describeTerm } from '@/lib/contracts/agreements/terms/deal-terms';
import { Refusal } from '@/lib/core/errors/refusal';
import { lastDay } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';

type Checked = Pick<Deal, 'reference' | 'terms'>;

/** Every reason why a deal could not be signed beside what is signed today. */
export async function obstaclesTo(db: Db, { reference, terms }: Checked): Promise<string[]> {
  const { partners, direction, from, to, currency } = terms;
  const [contracts, signed, otherwiseBilled] = await Promise.all([
    loadContracts(db),
    loadSignedDeals(db),
    db
      .selectDistinct({ partner: pastMonths.partner, currency: pastMonths.currency })
      .from(pastMonths)
      .where(
        and(
          inArray(pastMonths.partner, partners),
          eq(pastMonths.direction, direction),
          between(pastMonths.period, from, to),
          ne(pastMonths.currency, currency),
        ),
      ),
  ]);
  const rivals = signed.filter(
    ({ status, terms: other, ...deal }) =>
      status === 'signed' &&
      deal.reference !== reference &&
      other.direction === direction &&
      other.from <= to &&
      from <= other.to,
  );

  return partners.flatMap((partner) => {
    const versions = contracts.get(partner)?.versions[direction] ?? [];
    const rival = rivals.find((deal) => deal.terms.partners.includes(partner));
    const earlier = otherwiseBilled.find((each) => each.partner === partner);
    const obstacle = [
      !versions.some((each) => each[direction] && each.effectiveFrom <= lastDay(to)) &&
        `no signed agreement opens ${direction} roaming by ${monthName(to)}`,
      rival && `deal ${rival.reference} prices ${describeTerm(rival.terms)} already`,
      clashWithVersions(terms, versions),
      earlier && `its earlier monthly totals are in ${earlier.currency}, not in ${currency}`,
    ].find(Boolean);
    return obstacle ? `${partner}: ${obstacle}.` : [];
  });
}

export async function refuseUnsignable(db: Db, deal: Checked): Promise<void> {
  const obstacles = await obstaclesTo(db, deal);
  if (obstacles.length > 0) throw new Refusal(`${deal.reference} cannot be signed. ${obstacles.slice(0, 5).join(' ')}`);
}
