import type { Direction } from '@/db/schema/words';
import type { Decimal } from '@/lib/core/money/decimal';
import { addDays, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';

export type { Direction };

export const UNITS = ['B1', 'B2', 'B3', 'K1', 'K2', 'K3', 'M1', 'M2', 'M3', 'H0', 'M0', 'S0'] as const;
export const TAX_TYPES = ['National', 'Regional', 'State', 'County', 'Province', 'Local/City'] as const;
export const FILE_FORMS = ['wri', 'table', 'tap'] as const;

export type Unit = (typeof UNITS)[number];
export type ChargeType = 'Volume' | 'Time' | 'Session';

export interface Tariff {
  chargeType: ChargeType;
  unit?: Unit;
  price: Decimal;
  per?: number;
  increment?: number;
  minimum?: number;
}

export const CONDITIONS = ['realms', 'nas', 'baseStations', 'qos', 'accessPoints', 'imsis'] as const;
export type Condition = (typeof CONDITIONS)[number];

/** Tariffs for the sessions that fit every list in `when`. A list fits if one of its patterns does. */
export interface Plan {
  name: string;
  when: Partial<Record<Condition, string[]>>;
  tariffs: Tariff[];
}

export interface Tax {
  id: string;
  type: (typeof TAX_TYPES)[number];
  rateType: 'F' | 'V';
  rate: Decimal;
}

export interface Tolerance {
  volumePercent: Decimal;
  volumeBytes: number;
  durationSeconds: number;
  charge: Decimal;
}

/** Up to `upTo` megabytes (no limit on the last tier), at `price` a megabyte. */
export interface Tier {
  upTo?: number;
  price: Decimal;
}

/** Prices and amounts are in the IOT currency; volumes are megabytes, upload and download together. */
export interface MonthlyTerms {
  volume?:
    | { kind: 'graduated' | 'backToFirst'; tiers: Tier[] }
    | { kind: 'balanced'; balancedPrice: Decimal; unbalancedPrice: Decimal };
  commitment?: Decimal;
  flatFee?: Decimal;
  /** For each identity with an owed session in the month, and for each day on which such a session started. */
  perSubscriber?: Decimal;
  perSubscriberDay?: Decimal;
}

/** What one visited network charges. */
export interface NetworkTerms {
  iotCurrency: string;
  tariffs: Tariff[];
  /** The first that fits a session takes the place of `tariffs`. */
  plans?: Plan[];
  taxes: Tax[];
  monthly?: MonthlyTerms;
  reverseCharge?: boolean;
  /** By default, `wri`. */
  format?: (typeof FILE_FORMS)[number];
  /** The home operator makes this network's bills and invoices, from its own accounting. */
  selfBilling?: boolean;
  /** A bill of this network's that is unanswered for so long counts as accepted. */
  acceptedAfterDays?: number;
}

/** What a version states once for both directions, and a network may state for itself. */
export interface DirectionTerms {
  fileCurrency: string;
  decimalPlaces: number;
  pegDay: number;
  paymentCurrency: string;
  paymentTermsDays: number;
  disputeWindowDays: number;
  tolerance: Tolerance;
}

/** The commercial terms of one signed version, seen from our side and resolved for one direction. */
export interface Terms extends DirectionTerms {
  agreementId: number;
  reference: string;
  effectiveFrom: Day;
  kilobyte: 1000 | 1024;
  /** A net below this, in the file currency, is carried forward. */
  nettingThreshold: Decimal;
  /** A direction is absent where the agreement does not allow it. */
  inbound?: NetworkTerms;
  outbound?: NetworkTerms;
}

/** All that is signed between us and one partner, over time. */
export interface Contract {
  partner: string;
  /** Oldest first. Both lists hold every version. */
  versions: Record<Direction, Terms[]>;
  /** When service was commercial: from the start of `from` to the start of `until`. */
  commercial: { from: Day; until: Day | null }[];
  /** Test files may be exchanged before this day: until a termination. Null while there is none. */
  testsUntil: Day | null;
}

export const hasSubscriberFees = (network: NetworkTerms | undefined): boolean =>
  (network?.monthly?.perSubscriber ?? network?.monthly?.perSubscriberDay) !== undefined;

export const mayTestOn = (contract: Contract | undefined, day: Day): boolean =>
  contract !== undefined && (contract.testsUntil === null || day < contract.testsUntil);

/** The version that covers a day, whether or not service was commercial then. */
export function termsOn(contract: Contract, direction: Direction, day: Day): Terms | undefined {
  return contract.versions[direction].findLast((version) => version.effectiveFrom <= day);
}

export function isCommercialOn(contract: Contract, day: Day): boolean {
  return contract.commercial.some(({ from, until }) => from <= day && (until === null || day < until));
}

/** The version under which roaming in that direction was allowed on a day. */
export function termsInForce(contract: Contract | undefined, direction: Direction, day: Day): Terms | undefined {
  if (!contract || !isCommercialOn(contract, day)) return undefined;
  const terms = termsOn(contract, direction, day);
  return terms?.[direction] ? terms : undefined;
}

/** Whether the partner gets our files of that direction as tables. One that bills by table gets them all so. */
export function readsTables(contract: Contract | undefined, direction: Direction, day: Day): boolean {
  const terms = contract && (termsOn(contract, direction, day) ?? contract.versions[direction][0]);
  return terms?.outbound?.format === 'table' || terms?.[direction]?.format === 'table';
}

/** A partner that bills by table may do so once a month, and a self-billed one has no bill for a day without sessions. */
export function isFileDue(contract: Contract | undefined, direction: Direction, day: Day): boolean {
  const network = termsInForce(contract, direction, day)?.[direction];
  return network !== undefined && (direction === 'inbound' || (network.format !== 'table' && !network.selfBilling));
}

/** The day from which a bill that was handed over on `handedOn` counts as accepted. That day itself is not counted. */
export function acceptanceDay(network: NetworkTerms | undefined, handedOn: Day): Day | null {
  return network?.acceptedAfterDays ? addDays(handedOn, network.acceptedAfterDays + 1) : null;
}

/** The times between which a version applies. */
export function versionSpan(contract: Contract, version: Terms): [from: Epoch, until: Epoch] {
  const next = contract.versions.inbound.find(({ effectiveFrom }) => effectiveFrom > version.effectiveFrom);
  return [startOfDay(version.effectiveFrom), next ? startOfDay(next.effectiveFrom) : startOfDay('9999-12-31')];
}
