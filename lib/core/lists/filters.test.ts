import { expect, test } from 'vitest';
import { validate } from '@/lib/core/errors/refusal';
import { amountFilter, choiceFilter, dayRangeFilter, numberFilter, siftFilters, textFilter } from './filters';

test.each([
  ['5,00', '5.00'],
  ['5.00', '5.00'],
  [' 5, ', '5'],
  [',5', '0.5'],
  ['1.234', '1.234'],
  ['0,125', '0.125'],
  ['1234,567', '1234.567'],
  ['1,234.50', '1234.50'],
  ['1.234,50', '1234.50'],
  ['1 234,50', '1234.50'],
  ["1'234", '1234'],
  ['1,234,567', '1234567'],
  ['−2,5', '-2.5'],
  ['', undefined],
])('the amount “%s” is %s', (typed, amount) => {
  expect(validate(amountFilter, typed)).toBe(amount);
});

test.each(['five', '5 EUR', '1e3', '1,23,4', '1.2.3', '5 0', '-', ',', '9'.repeat(30)])(
  '“%s” is no amount',
  (typed) => {
    expect(() => validate(amountFilter, typed)).toThrow('is not an amount');
  },
);

test('an amount with two meanings is not guessed', () => {
  expect(() => validate(amountFilter, '5,000')).toThrow('“5,000” can mean 5000 or 5.000');
});

test('a text is neither cut nor cleaned into one that matches more', () => {
  expect(() => validate(textFilter, 'x'.repeat(301))).toThrow('300 characters');
  expect(() => validate(textFilter, '\0')).toThrow('NUL');
  expect(() => validate(textFilter, ['a', 'b'])).toThrow('once');
  expect(validate(textFilter, ['a', 'a', ''])).toBe('a');
});

test('a page learns of every refused filter, and keeps the others', () => {
  const schema = dayRangeFilter.safeExtend({ side: choiceFilter(['sent', 'received']), file: numberFilter() });
  const given = { from: '2026-03-01', to: '2026-02-01', side: 'Sent', file: '2147483648', sort: 'day' };
  expect(siftFilters(schema, given)).toEqual({
    understood: { from: '2026-03-01', sort: 'day' },
    refused: {
      to: 'The range ends before it begins',
      side: '“Sent” is not one of sent, received',
      file: '“2147483648” is not a whole number from 1 to 2147483647',
    },
  });
  for (const from of ['2026-02-30', '0000-01-01', '1.2.2026'])
    expect(siftFilters(schema, { from }).refused.from).toContain('is not a date');
});
