import { expect, test } from 'vitest';
import { formatAmount, formatBytes, formatDuration, formatTime } from './format';

test.each([
  ['12345678901234567890.123456', 'EUR', '12,345,678,901,234,567,890.123456 EUR'],
  ['-1234.500000', 'USD', '-1,234.50 USD'],
  ['1234.000000', 'JPY', '1,234 JPY'],
  ['1000', 'KWD', '1,000.000 KWD'],
  ['-0.000', 'EUR', '0.00 EUR'],
])('%s %s keeps every digit that counts', (value, currency, text) => {
  expect(formatAmount(value, currency)).toBe(text);
});

test('an amount is rounded only on request, half away from zero', () => {
  expect(formatAmount('-1.005', 'EUR', 2)).toBe('-1.01 EUR');
  expect(formatAmount('-0.004', 'EUR', 2)).toBe('0.00 EUR');
});

test('bytes, durations and times read as people say them', () => {
  expect([0, 999, 1500, 999_600, '5368709120'].map(formatBytes)).toEqual(['0 B', '999 B', '1.5 kB', '1 MB', '5.37 GB']);
  expect([59, 60, 3599, 3_600_060].map(formatDuration)).toEqual(['59 s', '1 min', '59 min 59 s', '1,000 h 1 min']);
  expect(formatTime('2026-11-01T01:30:00+09:00')).toBe('31 Oct 2026, 16:30 GMT');
});
