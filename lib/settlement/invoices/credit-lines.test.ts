import fc from 'fast-check';
import { expect, test } from 'vitest';
import { add, compare, divide, multiply, round, sum } from '@/lib/core/money/decimal';
import { roundTogether } from '@/lib/settlement/books/convert';
import { creditFigures, remainingLines, type Figures } from './credit-lines';

function invoiceOf(amounts: string[]): Figures {
  const taxes = roundTogether(
    amounts.map((amount) => multiply(amount, '0.2')),
    2,
  );
  const [subtotal, tax] = [round(sum(amounts), 2), round(sum(taxes), 2)];
  return {
    currency: 'EUR',
    subtotal,
    tax,
    total: round(add(subtotal, tax), 2),
    lines: amounts.map((amount, index) => ({ description: `Line ${index + 1}`, amount, tax: taxes[index] })),
    taxes: [{ name: 'National tax', percent: '20', amount: tax }],
  };
}
const only = (index: number, amount: string) => [...Array(index).fill(undefined), amount];

test('68.33, 68.33, 57.50 and 85.00 at 20% make 334.99, and so does crediting them one by one', () => {
  const invoice = invoiceOf(['68.33', '68.33', '57.50', '85.00']);
  expect(invoice.total).toBe('334.99');
  const credits: Figures[] = [];
  invoice.lines.forEach((line, index) => credits.push(creditFigures(invoice, credits, only(index, line.amount))));
  expect(credits.map((credit) => credit.total)).toEqual(['82.00', '81.99', '69.00', '102.00']);
  expect(() => creditFigures(invoice, credits)).toThrow('already credited in full');
});

test('a second credit note holds only what the first left', () => {
  const invoice = invoiceOf(['100.00', '50.00']);
  const first = creditFigures(invoice, [], ['40']);
  expect(creditFigures(invoice, [first])).toMatchObject({ subtotal: '110.00', tax: '22.00', total: '132.00' });
  expect(() => creditFigures(invoice, [first], ['60.01'])).toThrow('60.00 EUR is left to credit');
});

test('a line cannot be credited without the discount that went with it', () => {
  expect(() => creditFigures(invoiceOf(['100.00', '-30.00']), [], ['100'])).toThrow('84.00 EUR of the invoice is left');
});

test.each([
  ['0.001', 'has 2 decimal places'],
  ['-1', 'is left to credit'],
  ['0', 'more than zero'],
])('%s is refused', (amount, message) => {
  expect(() => creditFigures(invoiceOf(['10.00']), [], [amount])).toThrow(message);
});

test('any run of part credits, and then the rest, returns exactly the invoice', () => {
  const cents = fc.integer({ min: 1, max: 99_999 }).map((value) => divide(String(value), '100', 2));
  fc.assert(
    fc.property(
      fc.array(cents, { minLength: 1, maxLength: 5 }),
      fc.array(fc.tuple(fc.nat(), cents)),
      (amounts, parts) => {
        const invoice = invoiceOf(amounts);
        const credits: Figures[] = [];
        for (const [pick, amount] of parts) {
          const index = pick % amounts.length;
          if (compare(amount, remainingLines(invoice, credits)[index].amount) < 0)
            credits.push(creditFigures(invoice, credits, only(index, amount)));
        }
        credits.push(creditFigures(invoice, credits));
        expect(round(sum(credits.map((credit) => credit.total)), 2)).toBe(invoice.total);
        expect(round(sum(credits.map((credit) => credit.taxes[0].amount)), 2)).toBe(invoice.tax);
      },
    ),
    { seed: 7 },
  );
});
