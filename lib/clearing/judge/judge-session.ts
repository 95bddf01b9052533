import type { DifferenceCode } from '@/db/schema/clearing';
import type { Tolerance } from '@/lib/contracts/agreements/terms/contract';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
import type { PlanFacts } from '@/lib/usage/rating/choose-plan';
import type { Price, PriceList } from '@/lib/usage/rating/pricing';
import type { Rated, Rater, Usage } from '@/lib/usage/rating/rate-session';
import type { Epoch } from '@/lib/core/time/calendar';

export interface Claim extends Usage {
  startTime: Epoch;
  charge: Micros;
  tax: Micros;
}

export interface OwnRecord extends Rated {
  startTime: Epoch;
}

export interface Case {
  billed: Claim;
  own: OwnRecord | undefined;
  /** Where it was counted before, in words. */
  duplicateOf: string | undefined;
  /** The times at which its subscriber was barred. */
  bars: { since: Epoch; until: Epoch | null }[];
}

export interface Verdict {
  code: DifferenceCode;
  detail: string;
  expected: Micros;
}

/** The first reason to reject a session, a note that it is under-billed, or nothing. */
export function judgeSession(
  { billed, own, duplicateOf, bars }: Case,
  prices: PriceList,
): Verdict | undefined | { waitsFor: Price } {
  if (duplicateOf) return duplicate(duplicateOf);
  if (!own) return { code: 'UNKNOWN_SESSION', detail: 'We have no record of this session.', expected: 0n };

  const ownPrice = prices.at(own.startTime);
  const leeway = (ownPrice ?? prices.at(billed.startTime))?.terms.tolerance.durationSeconds ?? 0;
  const start = Math.abs(billed.startTime - own.startTime) <= leeway ? billed.startTime : own.startTime;
  const price = prices.at(start);
  if (isBarredAt(bars, start)) return BARRED;
  if (!price) return NOT_IN_FORCE;
  const { rater, terms } = price;
  if (!rater) return { waitsFor: price };

  const verdict = (code: DifferenceCode, detail: string): Verdict => ({ code, detail, expected: withTax(rater, own) });
  const excess = excessUsage(billed, own, terms.tolerance);
  if (excess) return verdict('USAGE_MISMATCH', excess);
  // The plan is the one that our own record fits.
  const charge = rater.chargeOn(billed, own);
  const tax = rater.taxOn(billed.charge);
  const overcharge = findOvercharge(billed, { charge, tax }, price, own);
  if (overcharge) return verdict(overcharge.code, overcharge.detail);

  const sameUsage =
    billed.upload === own.upload && billed.download === own.download && billed.duration === own.duration;
  if (sameUsage && billed.charge >= charge && billed.tax >= tax) return undefined;
  const expected = withTax(rater, own);
  const lessUsage = excessUsage(own, billed, terms.tolerance) !== undefined;
  if (billed.charge + billed.tax >= expected && !lessUsage) return undefined;
  return {
    code: 'UNDER_BILLED',
    detail: lessUsage ? 'Less usage is billed than we recorded.' : 'Billed below the agreed price.',
    expected,
  };
}

export const duplicate = (where: string): Verdict => ({
  code: 'DUPLICATE_SESSION',
  detail: `Already billed ${where}.`,
  expected: 0n,
});
export const BARRED: Verdict = {
  code: 'NOT_AUTHORIZED',
  detail: 'The subscriber was barred when the session started.',
  expected: 0n,
};
export const NOT_IN_FORCE: Verdict = { ...BARRED, detail: 'The agreement was not in force when the session started.' };

export const isBarredAt = (bars: Case['bars'], start: Epoch): boolean =>
  bars.some(({ since, until }) => since <= start && (until === null || start < until));

/** `agreed.tax` is the tax on the charge as it was billed. */
export function findOvercharge(
  billed: Claim,
  agreed: Pick<Claim, 'charge' | 'tax'>,
  { rater, terms, decimalPlaces }: Price,
  facts: PlanFacts,
): Omit<Verdict, 'expected'> | undefined {
  const exceeds = (key: 'charge' | 'tax'): boolean =>
    billed[key] > agreed[key] && billed[key] - agreed[key] > chargeTolerance(terms.tolerance);
  if (!exceeds('charge') && !exceeds('tax')) return undefined;
  const shown = (amount: Micros): string => fromMicros(amount, decimalPlaces);
  return exceeds('charge')
    ? {
        code: 'WRONG_RATE',
        detail: `Charged ${shown(billed.charge)}; the agreed tariff${planOf(rater!, facts)} gives ${shown(agreed.charge)}.`,
      }
    : { code: 'WRONG_TAX', detail: `Taxed ${shown(billed.tax)}; the agreed taxes give ${shown(agreed.tax)}.` };
}

function planOf(rater: Rater, facts: PlanFacts): string {
  const plan = rater.planOf(facts);
  return plan ? ` of the plan “${plan.name}”` : '';
}

function withTax(rater: Rater, usage: Rated): Micros {
  const charge = rater.chargeOn(usage);
  return charge + rater.taxOn(charge);
}

/** Amounts are whole millionths, so a finer tolerance is the same as its first six places. */
function chargeTolerance({ charge }: Tolerance): Micros {
  return toMicros(charge.replace(/(\.\d{6})\d+$/, '$1'));
}

export function excessUsage(billed: Usage, own: Usage, tolerance: Tolerance): string | undefined {
  if (volumeExceeds(billed.download, own.download, tolerance))
    return `Download is ${billed.download} bytes; we recorded ${own.download}.`;
  if (volumeExceeds(billed.upload, own.upload, tolerance))
    return `Upload is ${billed.upload} bytes; we recorded ${own.upload}.`;
  if (billed.duration - own.duration > tolerance.durationSeconds)
    return `Duration is ${billed.duration} seconds; we recorded ${own.duration}.`;
  return undefined;
}

function volumeExceeds(billed: number, own: number, { volumeBytes, volumePercent }: Tolerance): boolean {
  if (billed - own <= volumeBytes) return false;
  const [whole, decimals = ''] = volumePercent.split('.');
  return BigInt(billed - own) * 100n * 10n ** BigInt(decimals.length) > BigInt(own) * BigInt(whole + decimals);
}
