import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { sum } from '@/lib/core/money/decimal';
import { ageingList } from '@/lib/settlement/payments/ageing';
import { journalList } from './journal-list';
import { journal } from './journal';
import { matchEntry, setEntriesAside } from '@/lib/settlement/payments/match-entry';
import { statementOfAccount } from './statement-of-account';
import { openBooks, type Books } from '@/lib/settlement/payments/testing/books';

let books: Books;
beforeAll(async () => {
  books = await openBooks();
  const first = await books.ours('INV-2026-00001', '120.00', { tax: '20.00' });
  await books.ours('CN-2026-00001', '12.00', { tax: '2.00', kind: 'credit', creditsInvoiceId: first });
  const theirs = await books.theirs('NF-77', '59.50', { tax: '9.50', approvedTotal: '47.60' });
  await books.ours('INV-2026-00002', '10.00', { period: '2026-09', issueDate: '2026-10-01', dueDate: '2026-10-21' });
  await books.ours('INV-2026-00003', '20.00', { period: '2026-08', issueDate: '2026-09-01', dueDate: '2026-10-20' });
  await books.ours('INV-2026-00004', '5000', { partner: 'JPNHIK', currency: 'JPY' });
  await books.bank([
    { amount: '58.00' },
    { amount: '-3.00' },
    { amount: '5200', currency: 'JPY', reference: 'INV-2026-00004' },
  ]);
  await matchEntry(books.finance, {
    entryId: 1,
    partner: 'DEUNOR',
    invoiceIds: [first, theirs],
    differenceIsFee: true,
  });
  await setEntriesAside(books.finance, { entryIds: [2], as: 'fee' });
});
afterAll(() => books.close());

test('a net payment less a fee is one balanced voucher', async () => {
  const vouchers = await journal(books.finance);
  expect(vouchers.map(({ postings }) => sum(postings.map(({ amount }) => amount)))).toEqual(Array(9).fill('0'));
  const postingsOf = (wanted: string) =>
    Object.fromEntries(
      vouchers.find(({ reference }) => reference === wanted)!.postings.map((p) => [p.account, p.amount]),
    );
  expect(postingsOf('BANK-1')).toEqual({
    Bank: '58',
    'Bank fees': '2.4',
    'Roaming receivables': '-108',
    'Roaming payables': '47.6',
  });
  expect(postingsOf('NF-77')).toEqual({ 'Roaming payables': '-47.6', 'Roaming costs': '40', 'Input tax': '7.6' });
});

test('the list has every posting of the journal, the latest voucher first, on pages of any size', async () => {
  const postings = (await journal(books.finance))
    .toReversed()
    .flatMap(({ reference, date, postings }) => postings.map(({ account }) => [reference, date, account]));
  const pages = [await journalList(books.finance).keyed({}, { size: 2 })];
  for (let cursor; (cursor = pages.at(-1)!.next);)
    pages.push(await journalList(books.finance).keyed({}, { size: 2, cursor }));
  expect(pages).toHaveLength(5);
  expect(pages.flatMap(({ rows }) => rows.map((line) => [line.reference, line.date, line.account]))).toEqual(postings);
});

test('the export takes both end days, and writes yen without places', async () => {
  const { body } = journalList(books.finance).export({ from: '2026-11-18', to: '2026-11-18' });
  const rows = parse<Record<string, string>>(await text(body), { columns: true, bom: true });
  expect(rows.filter((row) => row.Currency === 'JPY').map((row) => [row.Account, row.Debit, row.Credit])).toEqual([
    ['Bank', '5200', ''],
    ['Unapplied payments', '', '200'],
    ['Roaming receivables', '', '5000'],
  ]);
  expect(sum(rows.map((row) => row.Debit || '0'))).toBe(sum(rows.map((row) => row.Credit || '0')));
});

test('ageing counts the thirtieth day in the first band, and agrees with the statement of account', async () => {
  expect(await ageingList(books.finance).rows()).toMatchObject([
    { partner: 'DEUNOR', currency: 'EUR', side: 'receivable', bands: ['0', '10', '20', '0', '0'], total: '30' },
    { partner: 'JPNHIK', currency: 'JPY', side: 'unapplied', bands: ['-200', '0', '0', '0', '0'], total: '-200' },
  ]);
  const [account] = (await statementOfAccount(books.finance, 'DEUNOR', { from: '2026-11-01' })).accounts;
  expect(account).toMatchObject({ opening: '30', closing: '30' });
  expect(account.lines.map(({ balance }) => balance)).toEqual(['150', '138', '90.4', '30']);
});
