import type { DirectionTerms } from './contract';
import type { VersionTerms } from './terms';

export const DIRECTION_FIELDS = [
  'fileCurrency',
  'decimalPlaces',
  'pegDay',
  'paymentCurrency',
  'paymentTermsDays',
  'disputeWindowDays',
  'tolerance',
] as const satisfies (keyof DirectionTerms)[];

/** What holds for roaming on one network: its own terms where it has them, else the version's. */
export function directionTerms(terms: VersionTerms, visited: string): DirectionTerms {
  const own = terms.networks[visited] ?? {};
  return {
    fileCurrency: own.fileCurrency ?? terms.fileCurrency,
    decimalPlaces: own.decimalPlaces ?? terms.decimalPlaces,
    pegDay: own.pegDay ?? terms.pegDay,
    paymentCurrency: own.paymentCurrency ?? terms.paymentCurrency,
    paymentTermsDays: own.paymentTermsDays ?? terms.paymentTermsDays,
    disputeWindowDays: own.disputeWindowDays ?? terms.disputeWindowDays,
    tolerance: {
      volumePercent: own.tolerance?.volumePercent ?? terms.tolerance.volumePercent,
      volumeBytes: own.tolerance?.volumeBytes ?? terms.tolerance.volumeBytes,
      durationSeconds: own.tolerance?.durationSeconds ?? terms.tolerance.durationSeconds,
      charge: own.tolerance?.charge ?? terms.tolerance.charge,
    },
  };
}

export function hasOwnTerms(network: VersionTerms['networks'][string]): boolean {
  return DIRECTION_FIELDS.some((field) => network[field] !== undefined);
}

/** For the form: if any network has a term of its own, every network states them all. */
export function spelledOut(terms: VersionTerms): VersionTerms {
  const networks = Object.entries(terms.networks);
  if (!networks.some(([, network]) => hasOwnTerms(network))) return terms;
  const complete = networks.map(([code, network]) => [code, { ...network, ...directionTerms(terms, code) }]);
  return { ...terms, networks: Object.fromEntries(complete) };
}
