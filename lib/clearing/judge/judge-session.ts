import type { DifferenceCode } from '@/db/schema/clearing';
import type { Tolerance } from '@/lib/contracts/agreements/terms/contract';
import { fromMicros, toMicros, type Micros } from '@/lib/core/money/micros';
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
  if (duplicateOf) return { code: 'DUPLICATE_SESSION', detail: `Already billed ${duplicateOf}.`, expected: 0n };
  if (!own) return { code: 'UNKNOWN_SESSION', detail: 'We have no record of this session.', expected: 0n };

  const ownPrice = prices.at(own.startTime);
  const leeway = (ownPrice ?? prices.at(billed.startTime))?.terms.tolerance.durationSeconds ?? 0;
  const start = Math.abs(billed.startTime - own.startTime) <= leeway ? billed.startTime : own.startTime;
  const price = prices.at(start);
  if (bars.some(({ since, until }) => since <= start && (until === null || start < until))) {
    return { code: 'NOT_AUTHORIZED', detail: 'The subscriber was barred when the session started.', expected: 0n };
  }
  if (!price)
    return { code: 'NOT_AUTHORIZED', detail: 'The agreement was not in force when the session started.', expected: 0n };
  const { rater, terms, decimalPlaces } = price;
  if (!rater) return { waitsFor: price };

  const verdict = (code: DifferenceCode, detail: string): Verdict => ({ code, detail, expected: withTax(rater, own) });
  const excess = excessUsage(billed, own, terms.tolerance);
  if (excess) return verdict('USAGE_MISMATCH', excess);
  // The plan is the one that our own record fits.
  const charge = rater.chargeOn(billed, own);
  if (billed.charge > charge && billed.charge - charge > chargeTolerance(terms.tolerance)) {
    return verdict(
      'WRONG_RATE',
      `Charged ${fromMicros(billed.charge, decimalPlaces)}; the agreed tariff${planOf(rater, own)} gives ${fromMicros(charge, decimalPlaces)}.`,
    );
  }
  const tax = rater.taxOn(billed.charge);
  if (billed.tax > tax && billed.tax - tax > chargeTolerance(terms.tolerance)) {
    return verdict(
      'WRONG_TAX',
      `Taxed ${fromMicros(billed.tax, decimalPlaces)}; the agreed taxes give ${fromMicros(tax, decimalPlaces)}.`,
    );
  }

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

function planOf(rater: Rater, own: Rated): string {
  const plan = rater.planOf(own);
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

function excessUsage(billed: Usage, own: Usage, tolerance: Tolerance): string | undefined {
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
