import { readFileSync } from 'node:fs';
import { sql } from 'drizzle-orm';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { billed, outbound, x5 } from '@/lib/clearing/testing/scenario';
import { FileTotals } from '@/lib/clearing/files/totals';
import { wri } from '@/lib/clearing/formats/wri';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { positions } from '@/lib/settlement/books/positions';
import { openBooks } from '@/lib/settlement/payments/testing/books';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { takeBack } from './take-back';
import { desk } from './testing/desk';
import { withdrawImport } from './withdraw-import';

async function send(d, number, sessions, options?) {
  const { name, parts } = x5(number, sessions, options);
  const totals = new FileTotals();
  for (const session of sessions) totals.add(session);
  const chunks = [];
  for await (const chunk of wri.writeBill((await parts.next()).value.header, [sessions], totals))
    chunks.push(Buffer.from(chunk));
  return d.bring(Buffer.concat(chunks), undefined, name);
}
const files = (d) => d.column(sql`select ordinal, status from clearing_files where flow = 'received' order by 1, 2`);

test('an unanswered bill goes with the numbers that it made missing, and an answered one stands', async () => {
  const d = await desk();
  await d.ingest(outbound('A'), outbound('B'));
  const first = await send(d, 1, [billed('A')]);
  const fourth = await send(d, 4, [billed('B')]);
  const second = await send(d, 2, [billed('B')]);
  expect(await files(d)).toEqual(['1 taken', '2 taken', '3 missing', '4 taken']);
  await d.withdraw(second);
  expect(await files(d)).toEqual(['1 taken', '2 missing', '3 missing', '4 taken']);
  expect(await d.position('outbound')).toEqual({ owed: '2.20', disputed: '0.00' });
  expect((await d.withdraw(fourth)).moves).toEqual(['payable THEMOP -1.1']);
  expect(await files(d)).toEqual(['1 taken']);
  expect(await d.column(sql`select count(*) from blobs`)).toEqual(['1']);

  await releaseAllAnswers(d.ctx);
  await expect(d.withdraw(first)).rejects.toThrow('has been answered');
  expect(await send(d, 2, [billed('B')])).toMatchObject({ status: 'taken' });
  await d.verify();
});

test('a bill that came twice stays until both imports are withdrawn, also in a closed month', async () => {
  const d = await desk();
  await d.ingest(outbound('A'));
  await closeMonth(d.ctx, { period: '2026-10' });
  const imports = [await send(d, 1, [billed('A')]), await send(d, 1, [billed('A')])];
  expect((await d.withdraw(imports[0])).notes).toEqual(['Another import brought the same, so it stays.']);
  expect(await positions(d.ctx, { period: '2026-11' })).toMatchObject([{ payable: '1.10' }]);
  await d.withdraw(imports[1]);
  expect(await positions(d.ctx, { period: '2026-11' })).toMatchObject([{ payable: '0.00' }]);
  await d.verify();
});

test('when a revision is withdrawn, the disputes that it had ended are open again', async () => {
  const d = await desk();
  await d.ingest(outbound('A'), outbound('B'));
  const { fileId: id } = await send(d, 1, [billed('A'), billed('B', {}, '5'), billed('C')]);
  await releaseAllAnswers(d.ctx);
  await runPendingJobs(d.ctx, d.t.url);
  const state = async () => [
    await d.verdicts({ id }),
    await d.position('outbound'),
    await d.column(sql`select sum(open_amount) from dispute_cases where status = 'open'`),
  ];
  const before = await state();
  const revision = await send(d, 1, [billed('B')], { revision: 2 });
  await runPendingJobs(d.ctx, d.t.url);
  expect(await state()).not.toEqual(before);
  await d.withdraw(revision);
  expect(await state()).toEqual(before);
  await d.verify();
});

test('a statement’s matches are undone, and the entry that it had crowded out pays the invoice', async () => {
  const books = await openBooks();
  onTestFinished(books.close);
  await books.ours('INV-2026-00001', '100.00');
  const bring = (...rows) =>
    importFile(books.finance, { name: 'bank.csv', bytes: ['date,amount,currency,reference', ...rows].join('\n') });
  const withdraw = (id, ctx = books.finance) => takeBack(ctx, withdrawImport(id), { reason: 'Another company’s.' });
  await bring('2026-11-18,100.00,EUR,INV-2026-00001', '2026-11-18,-3.00,EUR,Fee');
  await bring('2026-11-18,100.00,EUR,For INV-2026-00001', '2026-11-18,-3.00,EUR,Fee');
  await expect(withdraw(1, books.ctx('manager'))).rejects.toThrow('Only finance');
  expect((await withdraw(1)).notes).toHaveLength(3);
  expect(await books.balances()).toEqual({ 'INV-2026-00001': '0' });
  await withdraw(2);
  expect(await books.balances()).toEqual({ 'INV-2026-00001': '100' });
  expect(await books.db.execute(sql`select from bank_entries union all select from bank_statements`)).toHaveLength(0);
});

test('a partner’s invoice goes until it is approved, and a set-up file is refused with what to do instead', async () => {
  const books = await createTestDatabase();
  onTestFinished(books.close);
  const admin = books.ctx('admin');
  const sample = (name) => importFile(admin, { name, bytes: readFileSync(`public/samples/${name}`) });
  const withdraw = (id) => takeBack(admin, withdrawImport(id), { reason: 'Wrong.' });
  await sample('setup.json');
  await expect(withdraw(1)).rejects.toThrow('Change partners, agreements and bars on their pages');
  await sample('invoice.xml');
  expect((await withdraw(2)).moves).toMatchObject([{ figure: 'drafted' }]);
  expect(await sample('invoice.xml')).toMatchObject({ status: 'taken' });
  await books.db.execute(sql`update invoices set status = 'issued', approved_total = total`);
  await expect(withdraw(3)).rejects.toThrow('is approved, so it stands');
});
