import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { agreements, agreementVersions, type Agreement, type AgreementVersion } from '@/db/schema/agreements';
import { findSelf } from '@/lib/partners/directory';
import { addDays } from '@/lib/time/calendar';
import { timeline } from './check-terms';
import type { Contract, Direction, Terms } from './contract';
import { directionTerms } from './direction-terms';
import type { CommercialPeriod } from './terms';

/** Every partner with a signed version, in the order of their codes. */
export async function loadContracts(db: Db): Promise<Map<string, Contract>> {
  const self = await findSelf(db);
  if (!self) return new Map();
  const rows = await db
    .select({ agreement: agreements, version: agreementVersions })
    .from(agreementVersions)
    .innerJoin(agreements, eq(agreements.id, agreementVersions.agreementId))
    .where(eq(agreementVersions.state, 'signed'))
    .orderBy(agreements.id, agreementVersions.number);

  const contracts = new Map<string, Contract>();
  for (const agreement of new Map(rows.map((row) => [row.agreement.id, row.agreement])).values()) {
    const versions = timeline(rows.filter((row) => row.agreement.id === agreement.id).map((row) => row.version));
    const periods = servicePeriods(agreement, versions);
    // What a terminated agreement had planned for later must not hide the terms of its successor.
    const end = agreement.status === 'terminated' ? (periods.at(-1)?.until ?? '') : null;
    const applied = versions.filter((version) => end === null || version.effectiveFrom < end);
    for (const partner of agreement.partners) {
      const earlier = contracts.get(partner);
      if (applied.length === 0) continue;
      const merged = (direction: Direction): Terms[] =>
        timeline([
          ...(earlier?.versions[direction] ?? []),
          ...applied.map((version) => termsFor(agreement, version, self.wriCode, partner, direction)),
        ]);
      contracts.set(partner, {
        partner,
        versions: { inbound: merged('inbound'), outbound: merged('outbound') },
        commercial: [...(earlier?.commercial ?? []), ...periods].sort((a, b) => a.from.localeCompare(b.from)),
        mayTest: Boolean(earlier?.mayTest) || agreement.status !== 'terminated',
      });
    }
  }
  return new Map([...contracts].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** The commercial periods, cut off where the last version expires. */
export function servicePeriods(agreement: Agreement, oldestFirst: AgreementVersion[]): CommercialPeriod[] {
  const expiresOn = oldestFirst.at(-1)?.terms.expiresOn;
  if (!expiresOn || expiresOn >= '9999') return agreement.commercialPeriods;
  const end = addDays(expiresOn, 1);
  return agreement.commercialPeriods
    .filter(({ from }) => from < end)
    .map(({ from, until }) => ({ from, until: until !== null && until < end ? until : end }));
}

/** One version seen from our side, towards one partner. A direction that is not open follows the other. */
export function termsFor(
  agreement: Agreement,
  version: AgreementVersion,
  self: string,
  partner: string,
  direction: Direction,
): Terms {
  const { terms } = version;
  const [visited, home] = direction === 'inbound' ? [self, partner] : [partner, self];
  return {
    agreementId: agreement.id,
    reference: agreement.reference,
    effectiveFrom: terms.effectiveFrom,
    kilobyte: terms.kilobyte,
    nettingThreshold: terms.nettingThreshold,
    inbound: terms.networks[self],
    outbound: terms.networks[partner],
    ...directionTerms(terms, terms.networks[visited] ? visited : home),
  };
}
