import fc from 'fast-check';
import { expect, test } from 'vitest';
import { abs, add, compare, divide, multiply, subtract, sum } from '@/lib/core/money/decimal';
import { spreadPayment } from './spread-payment';

const cents = (min: number) => fc.integer({ min, max: 1_000_000 }).map((value) => divide(String(value), '100', 2));

test('a payment is spent exactly once, and no invoice gets more than it lacks', () => {
  const property = fc.property(
    fc.array(cents(-1_000_000)),
    cents(0),
    fc.constantFrom(1, -1),
    (balances, cash, sign) => {
      const { shares, applied, excess } = spreadPayment(
        balances.map((balance, id) => ({ id, balance })),
        sign,
        cash,
      );
      expect(compare(add(applied, excess), cash)).toBe(0);
      expect(sum(shares.map(({ amount }) => amount))).toBe(add(multiply(applied, String(sign))));
      balances.forEach((balance, id) => {
        const taken = sum(shares.filter(({ invoiceId }) => invoiceId === id).map(({ amount }) => amount));
        expect(add(abs(taken), abs(subtract(balance, taken)))).toBe(abs(balance));
      });
    },
  );
  fc.assert(property, { seed: 5 });
});
