import { crc32 } from 'node:zlib';
import type { ClearingFile, DifferenceCode } from '@/db/schema/clearing';
import type { Decimal } from '@/lib/core/money/decimal';
import { type Micros, toMicros } from '@/lib/core/money/micros';
import type { Epoch } from '@/lib/core/time/calendar';
import type { ChargeLine } from '@/lib/usage/rating/rate-session';
import type { Details } from './documents';

// A format such as TAP bills calls, not sessions. A connection may come as many calls, none of which carries our ID
// for it, and events that no agreement prices stand among them.

export const CALL_TYPE = { homeGateway: 10, visitedGateway: 11, wifi: 100 };

interface CallKey {
  sender: string;
  /** Its IMSI, else its user name. */
  subscriber: string;
  chargingId: string;
  startTime: Epoch;
  duration: number;
  level3: number;
}

/**
 * The same for a call and its duplicate. What stands before the dot is the same for all calls of a connection.
 * An ID outlives an erasure, so the subscriber is only a checksum in it.
 */
export function callId({ sender, subscriber, chargingId, startTime, duration, level3 }: CallKey): string {
  const who = crc32(sender + subscriber).toString(36);
  return `${chargingId}-${who}.${startTime.toString(36)}-${duration}-${level3}`.toUpperCase();
}

/** The line and the tax ID of money that no agreement prices: a whole voice call, or a fee beside a data call's price. */
export const unratedLine = (charge: Decimal): ChargeLine => ({
  chargeType: 'Unrated',
  chargeableUsage: 1,
  chargedUsage: 1,
  charge,
});
export const UNRATED_TAX = 'unrated';

export function unratedIn({ charges, taxes }: Details): { charge: Micros; tax: Micros } {
  const charge = charges.find(({ chargeType }) => chargeType === 'Unrated')?.charge;
  return { charge: toMicros(charge ?? '0'), tax: toMicros(taxes.find(({ id }) => id === UNRATED_TAX)?.value ?? '0') };
}

/** How many of a file's events are no data calls. */
export const unratedCount = ({ unrated }: Pick<ClearingFile, 'unrated'>): number =>
  unrated.reduce((total, { count }) => total + count, 0);

/** A call can be returned only for these. */
export const RETURN_CODES = ['DUPLICATE_SESSION', 'WRONG_RATE', 'WRONG_TAX'] as const satisfies DifferenceCode[];
/** For these it stays owed, and is a finding until someone disputes it. */
export const FINDING_CODES = [
  'UNKNOWN_SESSION',
  'USAGE_MISMATCH',
  'NOT_AUTHORIZED',
] as const satisfies DifferenceCode[];

export const isFindingCode = (code: string): boolean => FINDING_CODES.some((each) => each === code);
