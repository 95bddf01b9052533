import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { agreementVersions, type Agreement, type AgreementVersion } from '@/db/schema/agreements';
import { operators } from '@/db/schema/partners';
import { whileUnchanged } from '@/db/while-unchanged';
import { findSelf } from '@/lib/contracts/partners/directory';
import type { Day } from '@/lib/core/time/calendar';
import { timeline } from './terms/check-terms';
import type { Contract, Direction, Terms } from './terms/contract';
import { directionTerms } from './terms/direction-terms';
import { networkFor } from './terms/plans';
import { endOf, servicePeriods } from './terms/service-periods';
import type { VersionTerms } from './terms/terms';
import { agreements } from '@/db/schema/agreements';

type Signed = Pick<AgreementVersion, 'effectiveFrom' | 'terms'>;

export async function findContract(db: Db, partner: string): Promise<Contract | undefined> {
  return (await loadContracts(db, partner)).get(partner);
}

/**
 * Every partner with a signed version, or only that one, in the order of their codes. With `asIfSigned`, the version
 * of that ID counts as signed.
 */
export async function loadContracts(db: Db, only?: string, asIfSigned?: number): Promise<Map<string, Contract>> {
  return only === undefined && asIfSigned === undefined
    ? new Map(await allContracts(db))
    : readContracts(db, only, asIfSigned);
}

const allContracts = whileUnchanged([operators, agreements, agreementVersions], readContracts);

async function readContracts(db: Db, only?: string, asIfSigned?: number): Promise<Map<string, Contract>> {
  const self = await findSelf(db);
  if (!self) return new Map();
  const contracts = new Map<string, Contract>();
  for (const { signed, ...agreement } of await loadSigned(db, only, asIfSigned)) {
    const versions = timeline(signed.map((terms) => ({ effectiveFrom: terms.effectiveFrom, terms })));
    // What a terminated agreement had planned for later must not hide the terms of its successor.
    const end = endOf(agreement);
    const applied = versions.filter((version) => end === null || version.effectiveFrom < end);
    for (const partner of agreement.partners) {
      const earlier = contracts.get(partner);
      if (applied.length === 0 || (only ?? partner) !== partner) continue;
      const merged = (direction: Direction): Terms[] =>
        timeline([
          ...(earlier?.versions[direction] ?? []),
          ...applied.map((version) => termsFor(agreement, version, self.wriCode, partner, direction)),
        ]);
      const periods = servicePeriods(
        agreement,
        versions.map(({ terms }) => terms),
        partner,
      );
      const testsUntil = agreement.status === 'terminated' ? '' : end;
      contracts.set(partner, {
        partner,
        versions: { inbound: merged('inbound'), outbound: merged('outbound') },
        commercial: [...(earlier?.commercial ?? []), ...periods].sort((a, b) => a.from.localeCompare(b.from)),
        testsUntil: later(earlier ? earlier.testsUntil : '', testsUntil),
      });
    }
  }
  return new Map([...contracts].sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Drizzle's own mapping of hundreds of rows takes longer than the query. */
function loadSigned(
  db: Db,
  partner: string | undefined,
  asIfSigned: number = 0,
): Promise<(Agreement & { signed: VersionTerms[] })[]> {
  return db.execute<Agreement & { signed: VersionTerms[] }>(sql`
    select a.id, a.reference, a.kind, a.status, a.partners, a.hub, a.commercial_periods as "commercialPeriods",
      a.terminated_from::text as "terminatedFrom", a.suspensions, json_agg(v.terms order by v.number) as signed
    from agreements a join agreement_versions v on v.agreement_id = a.id
    where (v.state = 'signed' or v.id = ${asIfSigned}) and ${partner === undefined ? sql`true` : sql`${partner} = any(a.partners)`}
    group by a.id order by a.id`);
}

/** Null is never. */
const later = (a: Day | null, b: Day | null): Day | null => (a === null || b === null ? null : a > b ? a : b);

/** One version seen from our side, towards one partner. A direction that is not open follows the other. */
export function termsFor(
  agreement: Pick<Agreement, 'id' | 'reference'>,
  version: Signed,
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
    inbound: networkFor(terms, self, partner),
    outbound: networkFor(terms, partner, self),
    ...directionTerms(terms, terms.networks[visited] ? visited : home),
  };
}
