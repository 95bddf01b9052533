import { expect, test } from 'vitest';
import type { MonthlyTerms, Tax } from '@/lib/contracts/agreements/terms/contract';
import { sum } from '@/lib/core/money/decimal';
import { monthlyTermsLines, type MonthUsage } from './monthly-terms';

const tiers = [{ upTo: 1500, price: '5' }, { price: '3' }];
const megabytes = (count: number) => String(count * 1024 * 1024);

function linesFor(monthly: MonthlyTerms, usage: Partial<MonthUsage> = {}, taxes: Tax[] = []) {
  return monthlyTermsLines({
    network: { iotCurrency: 'USD', tariffs: [], taxes, monthly },
    kilobyte: 1024,
    decimalPlaces: 2,
    exchangeRate: '1.000000',
    bytes: megabytes(3000),
    otherBytes: megabytes(2000),
    charges: '0',
    ...usage,
  });
}
const charged = (monthly: MonthlyTerms, usage?: Partial<MonthUsage>) =>
  sum(linesFor(monthly, usage).map((line) => line.charge));

test('graduated tiers price each slice', () => {
  expect(charged({ volume: { kind: 'graduated', tiers } })).toBe('12000');
  expect(charged({ volume: { kind: 'graduated', tiers } }, { bytes: megabytes(1000) })).toBe('5000');
});

test('back to first prices everything at the tier reached, whose limit still belongs to it', () => {
  const terms: MonthlyTerms = { volume: { kind: 'backToFirst', tiers } };
  expect(charged(terms)).toBe('9000');
  expect(charged(terms, { bytes: megabytes(1500) })).toBe('7500');
  expect(charged(terms, { bytes: String(1500 * 1024 * 1024 + 1) })).toBe('4500');
});

test('only the excess over the other direction is unbalanced', () => {
  const terms: MonthlyTerms = { volume: { kind: 'balanced', balancedPrice: '1', unbalancedPrice: '4' } };
  expect(charged(terms)).toBe('6000');
  expect(charged(terms, { bytes: megabytes(2000), otherBytes: megabytes(3000) })).toBe('2000');
});

test('a commitment is measured against the re-priced charges, and the fee comes on top', () => {
  const lines = linesFor(
    { volume: { kind: 'backToFirst', tiers }, commitment: '10000', flatFee: '250' },
    { charges: '15000' },
  );
  expect(lines.map((line) => [line.kind, line.charge])).toEqual([
    ['volume', '-6000.00'],
    ['commitment', '1000.00'],
    ['flatFee', '250.00'],
  ]);
  expect(linesFor({ commitment: '10000' }, { charges: '10000' })).toEqual([]);
});

test('amounts are converted at the peg, and only percentage taxes apply, each rounded by itself', () => {
  const taxes: Tax[] = [
    { id: '1', type: 'State', rateType: 'V', rate: '6.25' },
    { id: '2', type: 'County', rateType: 'V', rate: '1.55' },
    { id: '3', type: 'County', rateType: 'F', rate: '9' },
  ];
  expect(linesFor({ flatFee: '15' }, { exchangeRate: '1.500000' }, taxes)).toMatchObject([
    { charge: '10.00', tax: '0.79' },
  ]);
});
