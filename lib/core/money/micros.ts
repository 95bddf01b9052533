import type { Decimal } from './decimal';

/** Millionths of a currency unit. Clearing files have at most six places, so per-session work uses integers. */
export type Micros = bigint;

const PADDING = ['000000', '00000', '0000', '000', '00', '0', ''];

const FACTORS = PADDING.map((zeros) => BigInt(`1${zeros}`));

export function toMicros(amount: Decimal): Micros {
  // Up to nine digits fit a 32-bit integer, which becomes a bigint far sooner than text does.
  if (amount.length > 9) return parseMicros(amount);
  let digits = 0;
  let places = 0;
  for (let at = 0; at < amount.length; at++) {
    const digit = amount.charCodeAt(at) - 48;
    if (digit >= 0 && digit <= 9) digits = (digits * 10 + digit) | 0;
    else if (digit === -2 && places === 0) places = amount.length - at - 1;
    else return parseMicros(amount);
  }
  return places > 6 ? parseMicros(amount) : BigInt(digits) * FACTORS[places];
}

function parseMicros(amount: Decimal): Micros {
  const point = amount.indexOf('.');
  if (point < 0) return BigInt(amount + PADDING[0]);
  const places = amount.length - point - 1;
  if (places <= 6) return BigInt(amount.slice(0, point) + amount.slice(point + 1) + PADDING[places]);
  if (/[1-9]/.test(amount.slice(point + 7))) throw new RangeError(`${amount} has more than six decimal places`);
  return toMicros(amount.slice(0, point + 7));
}

/** Written with at least that many places; it never drops a digit that is not zero. */
export function fromMicros(micros: Micros, places: number): Decimal {
  if (micros < 0n) return `-${fromMicros(-micros, places)}`;
  const digits = micros.toString().padStart(7, '0');
  const point = digits.length - 6;
  let end = digits.length;
  while (end > point + places && digits.charCodeAt(end - 1) === 48) end--;
  return end === point ? digits.slice(0, point) : `${digits.slice(0, point)}.${digits.slice(point, end)}`;
}
