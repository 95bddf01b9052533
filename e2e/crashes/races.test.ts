import { basename } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase, type TestDatabase, type TestSeed } from '@/db/testing/database';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { positions } from '@/lib/settlement/books/positions';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { readBooks } from '../support/books';
import { DAYS, monthFile, monthFolder, PERIOD, setupFiles } from '../support/month';
import { FIRST_ROUND, importAll, issueInvoice } from '../support/work-month';
import { setTrap } from './trap';

async function database(seed?: TestSeed) {
  const t = await createTestDatabase(seed);
  onTestFinished(t.close);
  return t;
}

const ctx = (t: TestDatabase) => t.ctx('admin', null, '2026-11-03T10:00:00Z');
const take = (t: TestDatabase, name: string) => importFile(ctx(t), { name: basename(name), path: monthFile(name) });

/** The second starts while the first is in the middle of writing to the table. */
async function race<A, B>(t: TestDatabase, table: string, first: () => Promise<A>, second: () => Promise<B>) {
  const trap = await setTrap(t.url, { table });
  const one = first();
  await trap.caught(1);
  const both = Promise.allSettled([one, second()]);
  await trap.caught(2);
  await trap.remove();
  const [a, b] = await both;
  expect((await verifyBooks(ctx(t))).checks.flatMap(({ problems }) => problems)).toEqual([]);
  if (a.status === 'rejected') throw a.reason;
  return { first: a.value, second: b.status === 'fulfilled' ? b.value : (b.reason as Error).message };
}

test('a file that is uploaded twice at once counts once', async () => {
  const [raced, calm] = [await database(), await database()];
  for (const t of [raced, calm]) await importAll(ctx(t), setupFiles());
  for (const [name, table] of [
    ['accounting/detail-20261029', 'sessions'],
    ['round1/DCC_JPNHIKUSAAUR_000001', 'billed_sessions'],
  ]) {
    const outcomes = await race(
      raced,
      table,
      () => take(raced, name),
      () => take(raced, name),
    );
    expect(outcomes).toMatchObject({ first: { status: 'taken' }, second: { status: 'repeat' } });
    await take(calm, name);
  }
  expect(await readBooks(raced.url)).toEqual(await readBooks(calm.url));
});

test('a day that is cleared twice at once is billed once', async () => {
  const [raced, calm] = [await database(), await database()];
  for (const t of [raced, calm]) await importAll(ctx(t), [...setupFiles(), ...monthFolder('accounting')]);
  const clear = (t: TestDatabase) => () => clearDay(ctx(t), { day: DAYS[0] });
  await race(raced, 'billed_sessions', clear(raced), clear(raced));
  await clear(calm)();
  expect(await readBooks(raced.url)).toEqual(await readBooks(calm.url));
});

const LATE_FILE = 'round2/DCC_DEUNORUSAAUR_000002';
const payable = async (t: TestDatabase, period: string) =>
  (await positions(ctx(t), { period, partner: 'DEUNOR' }))[0].payable;

test('a file that arrives during a close goes, whole, into the next month', async () => {
  const [raced, calm] = [await database(FIRST_ROUND), await database(FIRST_ROUND)];
  const close = (t: TestDatabase) => () => closeMonth(ctx(t), { period: PERIOD });
  await race(raced, 'netting_statements', close(raced), () => take(raced, LATE_FILE));
  await close(calm)();
  await take(calm, LATE_FILE);
  expect(await readBooks(raced.url)).toEqual(await readBooks(calm.url));
  expect(await payable(raced, PERIOD)).toBe('71.95');
  expect(await payable(raced, '2026-11')).toBe(await payable(calm, '2026-11'));
  expect(await payable(raced, '2026-11')).not.toBe('0.00');
});

test('a close that starts during an import waits for it, and then asks for its answer', async () => {
  const t = await database(FIRST_ROUND);
  const close = () => closeMonth(ctx(t), { period: PERIOD });
  const { second } = await race(t, 'billed_sessions', () => take(t, LATE_FILE), close);
  expect(second).toMatch(/cannot be closed/);
  await releaseAllAnswers(ctx(t));
  await close();
  expect(await payable(t, '2026-11')).toBe('0.00');
});

test('two closes at once close once, and two approvals at once take consecutive numbers', async () => {
  const t = await database(FIRST_ROUND);
  const close = () => closeMonth(ctx(t), { period: PERIOD });
  expect(await race(t, 'invoices', close, close)).toMatchObject({
    first: { alreadyClosed: false },
    second: { alreadyClosed: true },
  });
  const numbers = await race(
    t,
    'invoice_counters',
    () => issueInvoice(ctx(t), 'DEUNOR'),
    () => issueInvoice(ctx(t), 'JPNHIK'),
  );
  expect(numbers).toEqual({ first: 'INV-2026-00001', second: 'INV-2026-00002' });
});
