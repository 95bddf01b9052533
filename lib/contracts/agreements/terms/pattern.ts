import { asStored } from '@/lib/contracts/partners/fields';
import type { Day } from '@/lib/core/time/calendar';
import type { Condition } from './contract';
import { termsSchema, type VersionTerms } from './terms';

/** An agreement's terms without its partner and its dates: what another agreement can start from. */
export interface AgreementPattern {
  general: Omit<VersionTerms, 'effectiveFrom' | 'expiresOn' | 'networks'>;
  ours?: Network;
  theirs?: Network;
}

type Network = VersionTerms['networks'][string];

/** Plans that go by these name the partner's own subscribers or equipment. */
const NAMES_PARTNER: Record<'ours' | 'theirs', Condition[]> = {
  ours: ['realms', 'imsis'],
  theirs: ['nas', 'baseStations', 'accessPoints'],
};

export function patternOf(terms: VersionTerms, self: string, partner: string): AgreementPattern {
  const { effectiveFrom: _from, expiresOn: _until, networks, technical, ...rest } = terms;
  const general = (network: Network | undefined, side: 'ours' | 'theirs'): Network | undefined => {
    const plans = network?.plans?.filter(({ when }) => !NAMES_PARTNER[side].some((condition) => when[condition]));
    return network && { ...network, plans: plans?.length ? plans : undefined };
  };
  return asStored({
    general: {
      ...rest,
      technical: {
        ...technical,
        qosMap: technical.qosMap.filter(({ operator }) => operator === self),
        sites: technical.sites[self] ? { [self]: technical.sites[self] } : {},
        eps: undefined,
      },
    },
    ours: general(networks[self], 'ours'),
    theirs: general(networks[partner], 'theirs'),
  });
}

/** A direction that the pattern lacks takes the other's standard prices. */
export function termsLike(
  pattern: AgreementPattern,
  self: string,
  visited: string[],
  effectiveFrom: Day,
): VersionTerms {
  const { general, ours, theirs } = pattern;
  const { plans: _plans, selfBilling: _selfBilling, ...mirrored } = (ours ?? theirs)!;
  const networks = visited.map((code) => [code, (code === self ? ours : theirs) ?? mirrored]);
  return asStored(termsSchema.parse({ ...general, effectiveFrom, networks: Object.fromEntries(networks) }));
}

declare module '@/db/schema/columns' {
  interface Documents {
    agreementPattern: AgreementPattern;
  }
}
