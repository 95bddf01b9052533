import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { lastDay } from '@/lib/core/time/calendar';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { Simulation } from './simulation';

// These two hold every kind of event between them. SIMULATION_SEEDS=4,5,6 tries others.
const SEEDS = (process.env.SIMULATION_SEEDS ?? '1,2').split(',').map(Number);
const PERIODS = ['2025-10', '2025-11', '2025-12', '2026-01'];
const happened = new Set<string>();

test.for(SEEDS)('random months with seed %i agree with the model', { timeout: 600_000 }, async (seed) => {
  const database = await createTestDatabase();
  onTestFinished(database.close);
  const simulation = new Simulation(database, seed);
  await simulation.setUp(PERIODS);
  for (const period of PERIODS) {
    for (const day of [`${period}-03`, `${period}-17`, lastDay(period)]) await simulation.runDay(day);
    await simulation.close(period);
    const { checks } = await verifyBooks(simulation.ctx());
    expect(checks.flatMap(({ problems }) => problems)).toEqual([]);
    for (const closed of simulation.periods) await simulation.compare(closed, false);
  }
  for (const event of simulation.tally.keys()) happened.add(event);
});

test('the months had every kind of event', () => {
  expect([...happened].sort()).toEqual(
    [
      ...['NOT_AUTHORIZED', 'our revision', 'our further file', 'billed again after the close'],
      ...['billed again and accepted', 'billed again and disputed', 'resolved while billed again'],
      ...[
        'DAC',
        'DRC',
        'DUPLICATE_SESSION',
        'UNKNOWN_SESSION',
        'USAGE_MISMATCH',
        'WRONG_RATE',
        'WRONG_TAX',
        'accepted',
      ],
      ...['credit note', 'dispute of a closed month', 'file for a closed month', 'payment', 'repeat', 'revision'],
      ...['settled', 'upheld', 'withdrawn', 'bill from a table', 'answer in the portal'],
      ...['dispute of our invoice', 'credited outcome', 'dispute of their invoice', 'return', 'write-off'],
      ...['adjustment of a deal', 'late change under a deal'],
      ...['instructed amount', 'stated amount', 'withheld tax'],
      ...['undid accounting', 'undid a bill', 'undid a revision', 'undid an exclusion', 'undid a statement'],
      ...['undid billed accounting', 'undid a used rate', 'undid a close'],
    ].sort(),
  );
});
