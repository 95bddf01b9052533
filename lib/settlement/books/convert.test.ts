import fc from 'fast-check';
import { expect, test } from 'vitest';
import { abs, compare, divide, round, subtract, sum } from '@/lib/core/money/decimal';
import { roundTogether } from './convert';

test('the largest remainders take the odd units', () => {
  expect(roundTogether(['13.666', '13.666', '11.5', '17'], 2)).toEqual(['13.67', '13.66', '11.50', '17.00']);
  expect(roundTogether(['100.004', '-100.001'], 2)).toEqual(['100.00', '-100.00']);
});

test('lines of either sign add up to their rounded sum, each within a unit', () => {
  const amounts = fc.array(fc.bigInt(-(10n ** 16n), 10n ** 16n).map((units) => divide(String(units), '1000000', 6)));
  fc.assert(
    fc.property(amounts, fc.constantFrom(0, 2, 3), (exact, places) => {
      const lines = roundTogether(exact, places);
      expect(round(sum(lines), places)).toBe(round(sum(exact), places));
      const unit = divide('1', String(10 ** places), places);
      lines.forEach((line, index) => expect(compare(abs(subtract(line, exact[index])), unit)).toBe(-1));
    }),
    { seed: 7 },
  );
});
