import { currencyPlaces } from '@/lib/core/money/currency';
import { add, compare, divide, multiply, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Side } from './position';
import { sideTotals } from './sides';

export interface Converted {
  subtotal: Decimal;
  tax: Decimal;
  total: Decimal;
}

/** Subtotal and tax are each converted and rounded once; the total is their sum. */
export function convertSide(side: Side, rate: Decimal, currency: string): Converted {
  const places = currencyPlaces(currency);
  const totals = sideTotals(side);
  const subtotal = round(multiply(totals.charge, rate), places);
  const tax = round(multiply(totals.tax, rate), places);
  return { subtotal, tax, total: round(add(subtotal, tax), places) };
}

/**
 * Rounds exact amounts so that they add up to their rounded sum: the largest remainders take the odd units.
 * Unlike a split in proportion, it keeps each within one unit when their signs differ.
 */
export function roundTogether(amounts: readonly Decimal[], places: number): Decimal[] {
  if (amounts.length === 1) return [round(amounts[0], places)];
  const unit = divide('1', String(10 ** places), places);
  const parts = amounts.map((exact) => {
    const nearest = round(exact, places);
    const floor = compare(nearest, exact) > 0 ? subtract(nearest, unit) : nearest;
    return { floor, remainder: subtract(exact, floor) };
  });
  const odd = Number(divide(subtract(round(sum(amounts), places), sum(parts.map((part) => part.floor))), unit, 0));
  const raised = new Set(parts.toSorted((a, b) => compare(b.remainder, a.remainder)).slice(0, odd));
  return parts.map((part) => round(raised.has(part) ? add(part.floor, unit) : part.floor, places));
}
