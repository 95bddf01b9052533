import fc from 'fast-check';
import { expect, test } from 'vitest';
import { currencyPlaces } from './currency';
import { allocate, compare, divide, round, sum } from './decimal';
import { fromMicros, toMicros } from './micros';

test('rounds half away from zero, where a float would not', () => {
  expect([round('1.005', 2), round('-1.005', 2), round('-0.001', 2), round('2.5', 0)]).toEqual([
    '1.01',
    '-1.01',
    '0.00',
    '3',
  ]);
  expect([divide('1', '8', 2), divide('2', '3', 6)]).toEqual(['0.13', '0.666667']);
});

test('the largest remainders take the odd units', () => {
  expect(allocate('1.00', ['1', '1', '1'], 2)).toEqual(['0.34', '0.33', '0.33']);
  expect(allocate('-10', ['1', '2'], 0)).toEqual(['-3', '-7']);
});

test('lines always add up to their total', () => {
  const amount = fc.bigInt(-(10n ** 15n), 10n ** 15n).map((units) => fromMicros(units * 1000n, 3));
  fc.assert(
    fc.property(
      amount,
      fc.array(amount, { minLength: 1 }),
      (total, weights) => compare(sum(allocate(total, weights, 3)), total) === 0,
    ),
    { seed: 1 },
  );
});

test('millionths round-trip, and never drop a digit', () => {
  fc.assert(
    fc.property(
      fc.bigInt(),
      fc.integer({ min: 0, max: 6 }),
      (micros, places) => toMicros(fromMicros(micros, places)) === micros,
    ),
    { seed: 2 },
  );
  expect(() => toMicros('0.0000001')).toThrow('more than six');
});

test('currencies have their ISO 4217 places', () => {
  expect(['JPY', 'EUR', 'KWD'].map(currencyPlaces)).toEqual([0, 2, 3]);
});
