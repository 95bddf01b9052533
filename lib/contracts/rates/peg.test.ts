import { afterAll, beforeAll, expect, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { deriveRate } from './derive-rate';
import { enterRate, importRates } from './import-rates';
import { findPeg, pegDate, usePeg } from './peg';

const rate = (date: string, pair: string, value: string) => ({
  date,
  base: pair.slice(0, 3),
  quote: pair.slice(4),
  rate: value,
});
let t: Awaited<ReturnType<typeof createTestDatabase>>;
beforeAll(async () => {
  t = await createTestDatabase();
});
afterAll(() => t.close());

test('a rate is direct, inverse or crossed on one date, and is rounded once', () => {
  const rates = [rate('2026-09-23', 'XDR/USD', '1.368303'), rate('2026-09-23', 'XDR/JPY', '203.425451')];
  expect(deriveRate(rates, 'XDR', 'USD')?.rate).toBe('1.368303');
  expect(deriveRate(rates, 'USD', 'XDR')?.rate).toBe('0.730832');
  expect(deriveRate(rates, 'USD', 'JPY')).toMatchObject({ rate: '148.669886', via: 'XDR' });
  expect(deriveRate([rates[0], rate('2026-09-22', 'XDR/JPY', '200')], 'USD', 'JPY')).toBeNull();
  expect(deriveRate([...rates, rate('2026-09-22', 'USD/JPY', '150')], 'USD', 'JPY')?.date).toBe('2026-09-23');
});

test('a peg day beyond the end of a month is its last day', () => {
  expect([pegDate('2026-03', 31), pegDate('2026-01', 5)]).toEqual(['2026-02-28', '2025-12-05']);
});

test('a rate may be seven days older than the peg day, not eight, and never later', async () => {
  await importRates(t.ctx(), [rate('2026-01-16', 'EUR/GBP', '0.85'), rate('2026-01-25', 'EUR/GBP', '0.9')], 'test');
  const query = { base: 'EUR', quote: 'GBP', period: '2026-02' };
  expect(await findPeg(t.db, { ...query, pegDay: 23 })).toEqual({ rate: '0.850000', date: '2026-01-16' });
  expect(await findPeg(t.db, { ...query, pegDay: 24 })).toBeNull();
  expect(await findPeg(t.db, { ...query, quote: 'EUR', pegDay: 24 })).toEqual({ rate: '1.000000', date: '2026-01-24' });
});

test('a peg follows corrections until it is used, and then never changes', async () => {
  const query = { base: 'EUR', quote: 'USD', period: '2026-06', pegDay: 23 };
  const take = (date: string, value: string) => importRates(t.ctx(), [rate(date, 'EUR/USD', value)], 'test');
  expect(await take('2026-05-22', '1.1')).toMatchObject({ added: 1 });
  expect(await take('2026-05-22', '1.10')).toMatchObject({ added: 0, unchanged: 1 });
  expect(await take('2026-05-22', '1.2')).toMatchObject({ added: 0, changed: 1 });
  expect(await usePeg(t.db, query)).toEqual({ rate: '1.200000', date: '2026-05-22' });
  expect(await take('2026-05-22', '1.3')).toMatchObject({ changed: 0, kept: 1 });
  await take('2026-05-23', '1.4');
  expect(await findPeg(t.db, query)).toEqual({ rate: '1.200000', date: '2026-05-22' });
  await expect(enterRate(t.ctx(), rate('2026-05-22', 'EUR/USD', '2'))).rejects.toThrow('a file has used it');
});

test('contradictory, zero and comma rates are refused', async () => {
  const twice = [rate('2026-07-01', 'EUR/USD', '1'), rate('2026-07-01', 'EUR/USD', '2')];
  await expect(importRates(t.ctx(), twice, 'test')).rejects.toThrow('given twice');
  for (const value of ['0', '1,2', '-1'])
    await expect(enterRate(t.ctx(), rate('2026-07-01', 'EUR/USD', value))).rejects.toThrow('above zero');
});
