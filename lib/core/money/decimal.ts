import Big from 'big.js';

/** An exact decimal number in plain notation, such as "-12.340". */
export type Decimal = string;

const Exact = Big();
Exact.strict = true;
Exact.RM = Big.roundHalfUp;
const ZERO = Exact('0');

export function isDecimal(text: string): boolean {
  return /^-?\d{1,24}(\.\d{1,18})?$/.test(text);
}

export function sum(amounts: readonly Decimal[]): Decimal {
  return amounts.reduce((total, amount) => (amount === '0' ? total : total.plus(amount)), ZERO).toFixed();
}

export const add = (...amounts: Decimal[]): Decimal => sum(amounts);
export const subtract = (a: Decimal, b: Decimal): Decimal => Exact(a).minus(b).toFixed();
export const multiply = (a: Decimal, b: Decimal): Decimal => Exact(a).times(b).toFixed();
export const negate = (a: Decimal): Decimal => subtract('0', a);
export const abs = (a: Decimal): Decimal => Exact(a).abs().toFixed();
export const compare = (a: Decimal, b: Decimal): -1 | 0 | 1 => Exact(a).cmp(b);
export const isZero = (a: Decimal): boolean => compare(a, '0') === 0;
export const isPositive = (a: Decimal): boolean => compare(a, '0') > 0;
export const min = (a: Decimal, b: Decimal): Decimal => (compare(a, b) <= 0 ? a : b);
export const max = (a: Decimal, b: Decimal): Decimal => (compare(a, b) >= 0 ? a : b);

/** Half away from zero, written with exactly that many places. */
export function round(amount: Decimal, places: number): Decimal {
  return Exact(amount).round(places).toFixed(places);
}

/** The exact quotient, rounded once. */
export function divide(a: Decimal, b: Decimal, places: number): Decimal {
  Exact.DP = places;
  return Exact(a).div(b).toFixed(places);
}

/** Splits a total in proportion to the weights; the largest remainders take the odd units. */
export function allocate(total: Decimal, weights: readonly Decimal[], places: number): Decimal[] {
  const whole = (value: Decimal, scale: number): bigint => BigInt(round(value, scale).replace('.', ''));
  let parts = weights.map((weight) => whole(weight, 18));
  if (parts.reduce((a, b) => a + b, 0n) === 0n) parts = parts.map(() => 1n);
  const signed = parts.reduce((a, b) => a + b, 0n);
  const divisor = signed < 0n ? -signed : signed;
  const units = whole(total, places);
  const sign = units < 0n ? -1n : 1n;
  const shares = parts.map((part) => {
    const exact = units * sign * (signed < 0n ? -part : part);
    const remainder = ((exact % divisor) + divisor) % divisor;
    return { units: (exact - remainder) / divisor, remainder };
  });
  const odd = units * sign - shares.reduce((given, share) => given + share.units, 0n);
  const byRemainder = shares.toSorted((a, b) => (a.remainder === b.remainder ? 0 : a.remainder > b.remainder ? -1 : 1));
  for (const share of byRemainder.slice(0, Number(odd))) share.units += 1n;
  return shares.map((share) => divide(String(share.units * sign), String(10n ** BigInt(places)), places));
}
