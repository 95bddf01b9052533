import type { SessionState } from '@/db/schema/sessions';
import { CALL_TYPE } from '@/lib/clearing/files/calls';
import type { Tolerance } from '@/lib/contracts/agreements/terms/contract';
import type { Micros } from '@/lib/core/money/micros';
import type { Epoch } from '@/lib/core/time/calendar';
import { underFactsOf } from '@/lib/usage/rating/choose-plan';
import type { Price, PriceList } from '@/lib/usage/rating/pricing';
import type { Rated, Rater, Usage } from '@/lib/usage/rating/rate-session';
import {
  BARRED,
  type Case,
  type Claim,
  duplicate,
  excessUsage,
  findOvercharge,
  isBarredAt,
  NOT_IN_FORCE,
  type OwnRecord,
  type Verdict,
} from './judge-session';

/** The calls of a connection that were billed before this one. */
export interface Earlier {
  upload: number;
  download: number;
  first: Epoch;
  last: Epoch;
}

export interface CallCase extends Pick<Case, 'duplicateOf' | 'bars'> {
  /** With the amounts that the agreement prices. */
  billed: Claim & Rated & { callType?: number };
  /** Our record of its whole connection. */
  own: (OwnRecord & { state: SessionState }) | undefined;
  earlier: Earlier | undefined;
}

export interface CallRules {
  prices: PriceList;
  /** Other raters by which a call with that start may rightly have been priced. */
  alsoRight: (start: Epoch) => Rater[];
  hasAccounting: boolean;
}

/** A reason to return the call, else a finding, else a note that it is under-billed, else nothing. */
export function judgeCall(
  call: CallCase,
  { prices, alsoRight, hasAccounting }: CallRules,
): Verdict | undefined | { waitsFor: Price } {
  const { billed, own, duplicateOf, bars } = call;
  if (duplicateOf) return duplicate(duplicateOf);
  const price = prices.at(billed.startTime);
  if (!price) return NOT_IN_FORCE;
  if (!price.rater) return { waitsFor: price };

  // Our record knows more of what a plan is chosen by than a call can state.
  const facts = own && prices.hasPlans ? underFactsOf(billed, own) : billed;
  const isPlanUnsure = prices.hasPlans && !own;
  const agreedBy = (rater: Rater): Agreed => ({
    rater,
    charge: isPlanUnsure ? rater.mostChargeOn(billed) : rater.chargeOn(billed, facts),
    tax: rater.taxOn(billed.charge),
  });
  const agreed = bestFit(billed, agreedBy(price.rater), () => alsoRight(billed.startTime).map(agreedBy));
  const withTax = (charge: Micros): Micros => charge + agreed.rater.taxOn(charge);

  const overcharge = findOvercharge(billed, agreed, price, facts);
  if (overcharge) return { ...overcharge, expected: withTax(agreed.charge) };
  if (isBarredAt(bars, billed.startTime)) return BARRED;
  if (!own && hasAccounting && billed.callType !== CALL_TYPE.visitedGateway)
    return { code: 'UNKNOWN_SESSION', detail: 'We have no record of this connection.', expected: 0n };
  const excess = own && findExcess(call, own, price.terms.tolerance);
  if (excess)
    return {
      code: 'USAGE_MISMATCH',
      detail: excess.detail,
      expected: withTax(agreed.rater.chargeOn(excess.borneOut, facts)),
    };

  if (isPlanUnsure || (billed.charge >= agreed.charge && billed.tax >= agreed.tax)) return undefined;
  const expected = withTax(agreed.charge);
  return billed.charge + billed.tax < expected
    ? { code: 'UNDER_BILLED', detail: 'Billed below the agreed price.', expected }
    : undefined;
}

interface Agreed {
  rater: Rater;
  charge: Micros;
  tax: Micros;
}

function bestFit(billed: Claim, usual: Agreed, others: () => Agreed[]): Agreed {
  const isExact = ({ charge, tax }: Agreed): boolean => charge === billed.charge && tax === billed.tax;
  if (isExact(usual)) return usual;
  const all = [usual, ...others()];
  return all.find(isExact) ?? all.find(({ charge }) => charge === billed.charge) ?? usual;
}

/** Calls of one connection can run side by side, so their time is that from the first start to the last end. */
function findExcess(
  { billed, earlier }: CallCase,
  own: NonNullable<CallCase['own']>,
  tolerance: Tolerance,
): { detail: string; borneOut: Usage } | undefined {
  const end = billed.startTime + billed.duration;
  // Its accounting may simply not have come this far yet.
  if (
    own.state !== 'closed' &&
    own.state !== 'estimated' &&
    own.startTime + own.duration < end - tolerance.durationSeconds
  )
    return undefined;
  const soFar = earlier
    ? {
        upload: earlier.upload + billed.upload,
        download: earlier.download + billed.download,
        duration: Math.max(earlier.last, end) - Math.min(earlier.first, billed.startTime),
      }
    : billed;
  const excess = excessUsage(soFar, own, tolerance);
  if (!excess) return undefined;
  const within = (key: keyof Usage): number => Math.max(0, billed[key] - Math.max(0, soFar[key] - own[key]));
  return {
    detail: earlier ? `${excess} That is with the earlier calls of its connection.` : excess,
    borneOut: { upload: within('upload'), download: within('download'), duration: within('duration') },
  };
}
