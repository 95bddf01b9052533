import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UNITS } from '@/lib/contracts/agreements/terms/contract';
import { compare, divide, multiply, sum } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { rateSession } from './rate-session';

const basis = (tariffs, taxes = []) => ({
  network: { tariffs, taxes },
  kilobyte: 1024,
  decimalPlaces: 2,
  exchangeRate: '1.000000',
});

test('each of the twelve units measures its own usage, rounded up', () => {
  const tariffs = UNITS.map((unit) => ({ chargeType: 'Volume', unit, price: '1' }));
  const { charges } = rateSession({ download: 1_048_577, upload: 1024, duration: 3601 }, basis(tariffs));
  expect(Object.fromEntries(charges.map((line) => [line.unit, line.chargeableUsage]))).toEqual({
    B1: 1_048_577,
    B2: 1024,
    B3: 1_049_601,
    K1: 1025,
    K2: 1,
    K3: 1026,
    M1: 2,
    M2: 1,
    M3: 2,
    H0: 2,
    M0: 61,
    S0: 3601,
  });
});

test.each([
  [0, 0],
  [7, 30],
  [32, 36],
  [60, 60],
])('%i s under a 30/6 tariff is charged as %i', (duration, charged) => {
  const tariff = { chargeType: 'Time', unit: 'S0', price: '0.06', per: 60, minimum: 30, increment: 6 };
  expect(rateSession({ upload: 0, download: 0, duration }, basis([tariff])).charges[0].chargedUsage).toBe(charged);
});

test('agrees with decimal arithmetic, and its lines add up to its totals', () => {
  const decimal = fc.bigInt(1n, 10n ** 9n).map((micros) => fromMicros(micros, 6));
  const input = fc.record({
    bytes: fc.integer({ min: 0, max: 2 ** 45 }),
    price: decimal,
    rate: decimal,
    tax: decimal,
    per: fc.integer({ min: 1, max: 5000 }),
    places: fc.integer({ min: 0, max: 6 }),
  });
  fc.assert(
    fc.property(input, ({ bytes, price, rate, tax, per, places }) => {
      const tariffs = [
        { chargeType: 'Volume', unit: 'B1', price, per },
        { chargeType: 'Session', price },
      ];
      const taxes = [
        { id: '1', rateType: 'V', rate: tax },
        { id: '2', rateType: 'F', rate: tax },
      ];
      const rating = rateSession(
        { upload: 0, download: bytes, duration: 0 },
        { ...basis(tariffs, taxes), decimalPlaces: places, exchangeRate: rate },
      );
      const charges = [
        divide(multiply(String(bytes), price), multiply(String(per), rate), places),
        divide(price, rate, places),
      ];
      expect(rating.charges.map((line) => line.charge)).toEqual(charges);
      expect(compare(rating.taxableAmount, sum(charges))).toBe(0);
      expect(rating.taxes.map((line) => line.value)).toEqual([
        divide(multiply(sum(charges), tax), '100', places),
        divide(tax, rate, places),
      ]);
    }),
    { seed: 3, numRuns: 500 },
  );
});
