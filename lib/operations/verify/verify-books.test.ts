import { expect, onTestFinished, test } from 'vitest';
import { rawSql } from '@/db/client';
import { createTestDatabase, type TestSeed } from '@/db/testing/database';
import { PERIOD } from '@/e2e/support/month';
import { issueInvoice, workMonth } from '@/e2e/support/work-month';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { verifyBooks } from './verify-books';

const SOUND_BOOKS: TestSeed = {
  name: 'sound_books',
  async fill(t) {
    const ctx = t.ctx('admin', null, '2026-11-03T10:00:00Z');
    await workMonth(ctx, t.url);
    await closeMonth(ctx, { period: PERIOD });
    const entry = {
      date: '2026-11-03',
      amount: '20.00',
      currency: 'EUR',
      reference: await issueInvoice(ctx, 'DEUNOR'),
    };
    await importStatement(ctx, { kind: 'csv', account: '1', entries: [entry], warnings: [] }, 'bank.csv');
  },
};

async function soundBooks() {
  const t = await createTestDatabase(SOUND_BOOKS);
  onTestFinished(t.close);
  return t;
}

/** What verify finds after a change made behind the product's back, and behind its triggers'. */
async function problemsAfter(damage: string) {
  const t = await soundBooks();
  await t.db.transaction((tx) => rawSql(tx).unsafe(`set local session_replication_role = replica; ${damage}`));
  const { ok, checks } = await verifyBooks(t.ctx());
  const problems = checks.flatMap((check) => check.problems);
  expect(ok).toBe(problems.length === 0);
  return problems;
}

const file = (name: string) => `(select min(id) from clearing_files where name = '${name}')`;
const OURS = file('DCC_USAAURKORHAN_000001');

test('sound books pass', async () => {
  expect(await problemsAfter('select')).toEqual([]);
});

test.for([
  [
    `delete from billed_sessions where file_id = ${OURS} and record_number = 1`,
    /of KORHAN is marked as billed, but is in no file/,
  ],
  [`delete from clearing_marks where partner = 'KORHAN'`, /of KORHAN is in a file, but would be billed again/],
  [`update billed_sessions set charge = charge + 0.001 where file_id = ${OURS}`, /^DCC_USAAURKORHAN_000001 states/],
  [
    `update differences set outcome = 'upheld' where outcome = 'open'`,
    /^DCC_DEUNORUSAAUR_000003 counts .* and 79.08 as disputed/,
  ],
  [
    `delete from differences where code = 'DUPLICATE_SESSION'`,
    /^Session FD2CF1A3C1FD9E00 of JPNHIK is accepted 2 times/,
  ],
  [
    `update differences set outcome = 'open' where outcome = 'corrected'`,
    /is in dispute in .* but owed in another file/,
  ],
  [`update differences set outcome = 'awaited' where outcome = 'open'`, /awaits an answer in .* but is in no dispute/],
  [
    `update clearing_files set correcting_amount = 1 where answer_state = 'released'`,
    /leaves out 1, but drafts accept 0/,
  ],
  [`delete from clearing_files where name = 'DCC_USAAURKORHAN_000002'`, /^DCC files to KORHAN skip from number 1 to 3/],
  [
    `update clearing_files set owed_charges = owed_charges + 1 where id = ${OURS}`,
    /closed at 19.657 USD, but its files come to 20.657/,
  ],
  [
    `update closed_figures set terms_charge = 1 where partner = 'DEUNOR'`,
    /states 48.41 receivable .* comes to 49.41 and 89.57/,
  ],
  [
    `update invoices set tax = tax + 1, total = total + 1 where partner = 'JPNHIK'`,
    /at 68054 JPY, but its invoice is for 68055/,
  ],
  [`delete from invoices where partner = 'KORHAN'`, /at 19.66 USD, but it has no invoice/],
  [`update invoices set lines = '[]' where partner = 'DEUNOR'`, /^The lines of INV-2026-00001 come to 0 and 0 tax/],
  [`delete from open_invoices`, /^INV-2026-00001 /],
  [
    `update clearing_files set owed_charges = owed_charges + 1 where id = ${OURS};
     insert into late_changes (period, partner, posted_in) values ('2026-10', 'KORHAN', '2026-10')`,
    /^2026-10, KORHAN, inbound: 1(.0+)? USD counts as posted, and is not/,
  ],
  [`update invoice_counters set last = 2`, /^Series INV-2026 has reached number 2, but has 1 documents/],
  [`update invoice_allocations set amount = 21`, /has 20(.00)? applied, but its invoices took 21/],
  [
    `update blob_chunks set data = 'junk' where blob_id = (select blob_id from clearing_files where id = ${OURS})`,
    /^DCC_USAAURKORHAN_000001 no longer matches/,
  ],
  [
    `delete from blob_chunks where blob_id in (select pdf_blob_id from invoices)`,
    /^INV-2026-00001 no longer matches its hash/,
  ],
] as const)('it notices: %s', async ([damage, problem]) => {
  expect(await problemsAfter(damage)).toContainEqual(expect.stringMatching(problem));
});

test('only an administrator may ask', async () => {
  const t = await soundBooks();
  await expect(verifyBooks(t.ctx('partner', 'JPNHIK'))).rejects.toThrow('Your role does not allow this');
});
