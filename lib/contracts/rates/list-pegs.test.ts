import { expect, test } from 'vitest';
import { scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { listPegs } from './list-pegs';

test('a month needs the rates of the version that is in force in it, and of no other', async () => {
  const paidIn = (effectiveFrom, paymentCurrency) => version({ effectiveFrom, paymentCurrency });
  const s = await scenario(
    setup([paidIn('2026-01-01', 'USD'), paidIn('2026-10-01', 'GBP'), paidIn('2026-11-01', 'JPY')]),
  );
  const quotes = async (period) => (await listPegs(s.ctx, period)).map(({ quote }) => quote);
  expect(await quotes('2025-12')).toEqual([]);
  expect(await quotes('2026-09')).toEqual(['USD']);
  expect(await quotes('2026-10')).toEqual(['GBP']);
  expect(await quotes('2026-11')).toEqual(['JPY']);
});
