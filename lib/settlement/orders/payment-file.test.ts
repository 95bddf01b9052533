import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { Forbidden } from '@/lib/core/errors/refusal';
import { undoMatch } from '@/lib/settlement/payments/undo-match';
import { orderList } from './list-orders';
import { cancelOrder, makePaymentFile, readPaymentFile } from './make-payment-file';
import { matchEntry } from '@/lib/settlement/payments/match-entry';
import { proposePayments } from './propose-payments';
import { openBooks, type Books } from '@/lib/settlement/payments/testing/books';
import { writePain001 } from './write-pain001';

let books: Books;
beforeEach(async () => {
  books = await openBooks();
  await books.ours('INV-2026-00001', '35.50');
  await books.theirs('NF-77', '100.00');
});
afterEach(() => books.close());

const keys = async () => (await proposePayments(books.finance)).map(({ key }) => key);
const order = (chosen: string[]) => makePaymentFile(books.finance, { keys: chosen, executeOn: '2026-11-23' });
const textOf = async (fileId: number) => String((await readPaymentFile(books.finance, fileId)).xml);

async function threeCurrencies() {
  await books.theirs('H<1>&', '12345', { partner: 'JPNHIK', currency: 'JPY' });
  await books.theirs('K'.repeat(150), '7.125', { partner: 'KORHAN', currency: 'KWD' });
  return textOf((await order(await keys())).fileId);
}

test('the file pays each net in its currency’s own places', async () => {
  const xml = await threeCurrencies();
  expect(xml.match(/<InstdAmt.*/g)).toEqual([
    '<InstdAmt Ccy="EUR">64.50</InstdAmt>',
    '<InstdAmt Ccy="JPY">12345</InstdAmt>',
    '<InstdAmt Ccy="KWD">7.125</InstdAmt>',
  ]);
  expect(xml).toContain('<CtrlSum>12416.625</CtrlSum>');
  expect(xml).toContain('<IBAN>DE89370400440532013000</IBAN>');
  expect(xml).toContain('<Ustrd>PAY-000002-RL NET-2026-10-JPNHIK H 1 +</Ustrd>');
});

test('a net that is the same, but of other invoices than were shown, is not paid', async () => {
  const seen = await keys();
  await books.ours('INV-2026-00002', '10.00');
  await books.theirs('NF-78', '10.00');
  await expect(order(seen)).rejects.toThrow('has changed');
});

// ISO's schema is not ours to ship: name a copy of it in PAIN001_XSD.
const schema = process.env.PAIN001_XSD ?? '';
test.skipIf(!existsSync(schema))('the file is valid against its schema', async () => {
  const bare = { wriCode: 'USAAUR', name: 'A', bank: { account: '1', clearingCode: '7' } };
  const german = { wriCode: 'DEUNOR', name: 'B', bank: { iban: 'DE89370400440532013000' } };
  const transfers = [bare, german].map((party) => ({
    endToEndId: 'E',
    debtor: party,
    creditor: party,
    amount: '1',
    currency: 'EUR',
    references: [''],
  }));
  const minimal = writePain001({ messageId: 'M', createdAt: new Date(), executeOn: '2026-11-23', transfers });
  for (const input of [await threeCurrencies(), minimal]) {
    expect(() => execFileSync('xmllint', ['--noout', '--schema', schema, '-'], { input, stdio: 'pipe' })).not.toThrow();
  }
});

test('two people at once order a payment once, and the bank’s debit settles both invoices', async () => {
  const seen = await keys();
  const results = await Promise.allSettled([order(seen), order(seen)]);
  expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect(await keys()).toEqual([]);

  await books.bank([{ amount: '-64.50', reference: 'PAY-000001-RL' }]);
  expect(await books.balances()).toEqual({ 'INV-2026-00001': '0', 'NF-77': '0' });
  expect(await orderList(books.finance).rows()).toMatchObject([{ status: 'paid' }]);
  await expect(textOf(1)).rejects.toThrow('must not go to the bank');
  await expect(cancelOrder(books.finance, { orderId: 1, reason: 'x' })).rejects.toThrow('paid or cancelled');

  await undoMatch(books.finance, { entryId: 1 });
  expect(await keys()).toEqual([]);
});

test('a cancelled order can be made again, and its old file is gone', async () => {
  const seen = await keys();
  const { fileId } = await order(seen);
  await cancelOrder(books.finance, { orderId: 1, reason: 'The bank refused it' });
  await expect(textOf(fileId)).rejects.toThrow('must not go to the bank');
  expect(await textOf((await order(seen)).fileId)).toContain('PAY-000002-RL');
});

test('it pays only the amount that was seen, and only for finance', async () => {
  const seen = await keys();
  await expect(makePaymentFile(books.ctx('manager'), { keys: seen })).rejects.toThrow(Forbidden);
  await books.bank([{ amount: '35.50', reference: 'INV-2026-00001' }]);
  await expect(order(seen)).rejects.toThrow('has changed');
});

test('it waits while the net is not known', async () => {
  await books.theirs('NF-78', '10.00', { period: '2026-11' });
  await books.theirs('H-1', '10', { partner: 'JPNHIK' });
  await books.ours('', '4', { partner: 'JPNHIK', status: 'draft', number: null, approvedTotal: null });
  await books.bank([{ amount: '-64.50' }]);
  await matchEntry(books.finance, { entryId: 1, partner: 'DEUNOR' });
  expect((await proposePayments(books.finance)).map(({ obstacle }) => obstacle)).toEqual([
    'An earlier payment is not applied yet',
    'Paid with the net of 2026-11, which is not closed',
    'Our own invoice is not issued yet',
  ]);
  await expect(order(await keys())).rejects.toThrow('not applied yet');
});
