import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { bankEntries } from '@/db/schema/payments';
import { sum } from '@/lib/core/money/decimal';
import { changeFinanceSettings, saveBankAccount } from '@/lib/settlement/books/finance-settings';
import { exportHandOver, handOver } from '@/lib/settlement/journal/hand-over';
import { exchangeResultOf, journal } from '@/lib/settlement/journal/journal';
import { journalList } from '@/lib/settlement/journal/journal-list';
import { orderList } from '@/lib/settlement/orders/list-orders';
import { cancelFile, readPaymentFile } from '@/lib/settlement/orders/make-payment-file';
import { findStaleOrders } from '@/lib/settlement/orders/stale-orders';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { importFile } from '@/lib/workflows/importing/import-file';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { takeBack } from '@/lib/workflows/taking-back/take-back';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';
import { matchBatch } from './batch-debit';
import { entryList, getEntry } from './list-entries';
import { matchEntry } from './match-entry';
import { wantRefund } from './refunds';
import { returnPayment } from './return-payment';
import { undoMatch } from './undo-match';
import { decideWriteOff, requestWriteOff } from './write-off';

type Desk = Awaited<ReturnType<typeof openDesk>>;

/** Our invoice for 120 EUR, or for 150 USD. The books are kept in euros. */
async function invoiced(paymentCurrency = 'EUR') {
  const desk = await openDesk([{ code: 'DEUONE', terms: { paymentCurrency } }]);
  await desk.importRate('2027-01-01', 'USD', '1.25');
  await desk.bill({ charges: '100', taxes: '20' });
  const [invoice] = await desk.close();
  const match = (entryId: number, more: object = {}) =>
    matchEntry(desk.finance, { entryId, partner: 'DEUONE', invoiceIds: [invoice.id], ...more });
  return { ...desk, invoice, match };
}

/** Orders of 120 and 240 EUR, in one file. */
async function ordered() {
  const desk = await openDesk([{ code: 'DEUONE' }, { code: 'DEUTWO' }]);
  await desk.bill({ direction: 'outbound', charges: '120' });
  await desk.bill({ direction: 'outbound', charges: '240', partner: 'DEUTWO' });
  await desk.close();
  const theirs = [await desk.receive('120'), await desk.receive('240', { partner: 'DEUTWO' })];
  const statuses = async () => (await orderList(desk.finance).rows()).map(({ status }) => status).reverse();
  return { ...desk, theirs, statuses, ...(await desk.order()) };
}

/** In the home currency, without those that are nothing. */
async function homeBalances({ finance }: Desk) {
  const postings = (await journal(finance)).flatMap((voucher) => voucher.postings);
  const balances = [...new Set(postings.map(({ account }) => account))].map((name) => [
    name,
    sum(postings.flatMap(({ account, home }) => (account === name ? home! : []))),
  ]);
  return Object.fromEntries(balances.filter(([, balance]) => balance !== '0'));
}
const EARNED = { 'Roaming revenue': '-100', 'Output tax': '-20' };

describe('a payment in another currency', () => {
  test('settles the instructed amount, and the difference from the booked value is a loss', async () => {
    const desk = await invoiced('USD');
    const entryId = await desk.bank('117.30', desk.invoice.number!, {
      instructed: { amount: '150.00', currency: 'USD' },
    });
    expect(await desk.account()).toMatchObject({ currency: 'USD', paid: '150.00', open: '0.00' });
    expect(await exchangeResultOf(desk.finance, (await getEntry(desk.finance, entryId)).entry)).toEqual({
      amount: '-2.7',
      currency: 'EUR',
    });
    expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '117.3', 'Exchange gain or loss': '2.7' });
  });

  test('else settles what finance states, and leaves no odd cent on the invoice', async () => {
    const desk = await invoiced('USD');
    const first = await desk.bank('40.01', desk.invoice.number!);
    expect((await getEntry(desk.finance, first)).suggestion?.reason).toContain('another currency');
    await expect(desk.match(first)).rejects.toThrow('Say how much it settles');
    await expect(desk.match(first, { settles: '49.999' })).rejects.toThrow('2 decimal places');
    await desk.match(first, { settles: '49.98' });
    await desk.match(await desk.bank('40.02'), { settles: '49.98' });
    await desk.match(await desk.bank('41.00'), { settles: '50.04' });
    expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '121.03', 'Exchange gain or loss': '-1.03' });
    await undoMatch(desk.finance, { entryId: first });
    expect(await desk.account()).toMatchObject({ paid: '100.02', open: '49.98' });
  });
});

test('withdrawing a statement undoes the return of its payment, and reverses what was handed over', async () => {
  const desk = await invoiced();
  const csv = `Booking date,Amount,Currency,Reference\n2027-01-05,120.00,EUR,${desk.invoice.number}\n`;
  await importFile(desk.finance, { name: 'bank.csv', bytes: Buffer.from(csv) });
  await returnPayment(desk.finance, { entryId: await desk.bank('-125'), paymentId: 1 });
  await handOver(desk.finance, { through: '2027-01-05' });
  await takeBack(desk.finance, withdrawImport(1), { reason: 'The wrong account' });
  expect(await entryList(desk.finance).rows()).toMatchObject([{ amount: '-125', status: 'unmatched' }]);
  expect(await homeBalances(desk)).toEqual({ ...EARNED, 'Roaming receivables': '120' });
  expect((await desk.account()).open).toBe('120.00');
});

test('tax that the payer withheld settles its part, and a return opens all of it again', async () => {
  const desk = await invoiced();
  const paymentId = await desk.bank('105');
  await expect(desk.match(paymentId, { withheld: '16' })).rejects.toThrow('only 15.00 EUR');
  await desk.match(paymentId, { withheld: '12', differenceIsFee: true });
  expect(await desk.standing(desk.invoice.id)).toEqual(['paid', '0.00']);
  expect((await desk.account()).terms).toMatchObject({ paid: '105.00', withheld: '12.00', fee: '3.00' });

  const entryId = await desk.bank('-110', desk.invoice.number!);
  expect((await getEntry(desk.finance, entryId)).returnable).toMatchObject([{ id: paymentId }]);
  await returnPayment(desk.finance, { entryId, paymentId });
  expect(await desk.account()).toMatchObject({ paid: '0.00', open: '120.00', other: '0.00' });
  expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '-5', 'Bank fees': '5', 'Roaming receivables': '120' });
  await expect(returnPayment(desk.finance, { entryId: await desk.bank('-105'), paymentId })).rejects.toThrow(
    'returned already',
  );
  await expect(undoMatch(desk.finance, { entryId: paymentId })).rejects.toThrow('Undo that entry first');
  await undoMatch(desk.finance, { entryId });
  expect((await desk.account()).open).toBe('0.00');
});

test.each([
  ['20', '100', '-100'],
  ['220', '-100', '92'],
])(
  'the return of a net payment is not taken for a second payment, with their invoice for %s',
  async (theirs, paid, back) => {
    const desk = await openDesk();
    await desk.bill({ charges: '100', taxes: '20' });
    await desk.bill({ direction: 'outbound', charges: theirs });
    await desk.close();
    await desk.receive(theirs);
    await desk.bank(paid, 'NET-2026-10-DEUONE');
    const returned = await getEntry(desk.finance, await desk.bank(back, 'Returned NET-2026-10-DEUONE'));
    expect(returned).toMatchObject({ entry: { status: 'unmatched' }, mayBeReturn: true, suggestion: undefined });
  },
);

describe('one debit for a batch', () => {
  test('pays each order, and one of them can come back', async () => {
    const desk = await ordered();
    const entryId = await desk.bank('-360', 'Collective transfer');
    expect(await desk.statuses()).toEqual(['paid', 'paid']);
    expect(await entryList(desk.finance).rows()).toMatchObject([{ id: entryId, status: 'batch' }]);
    const [part] = (await getEntry(desk.finance, entryId)).related;
    await expect(undoMatch(desk.finance, { entryId: part.id })).rejects.toThrow('Undo that debit');
    const back = await desk.bank('112', 'Account closed PAY-000001-RL');
    await returnPayment(desk.finance, { entryId: back, paymentId: part.id });
    expect([await desk.statuses(), await desk.toPay()]).toEqual([['returned', 'paid'], ['120']]);
    expect(await desk.account()).toMatchObject({ paid: '0.00', open: '-120.00' });

    for (const each of [back, entryId]) await undoMatch(desk.finance, { entryId: each });
    expect([await desk.statuses(), await desk.toPay()]).toEqual([['ordered', 'ordered'], []]);
    expect(await desk.finance.db.$count(bankEntries)).toBe(2);
  });

  test.each([
    ['-365', 'EUR', ['-120', '-240', '-5']],
    ['-450.01', 'USD', ['-150.00', '-300.01']],
  ])('of %s %s is matched by hand', async (amount, currency, parts) => {
    const desk = await ordered();
    const entryId = await desk.bank(amount, '', { currency });
    if (currency === 'EUR')
      await expect(matchBatch(desk.finance, { entryId, orderIds: [1, 2] })).rejects.toThrow('come to 360.00 EUR');
    await matchBatch(desk.finance, { entryId, orderIds: [1, 2], differenceIsFee: true });
    expect((await getEntry(desk.finance, entryId)).related.map((part) => part.amount)).toEqual(parts);
    expect(await desk.account()).toMatchObject({ paid: '-120.00', open: '0.00' });
  });
});

test('a payment file that a credit note has made wrong says so, and is made again', async () => {
  const desk = await ordered();
  await desk.receive('20', { kind: 'credit', creditsNumber: desk.theirs[0].number! });
  await expect(readPaymentFile(desk.finance, desk.fileId)).rejects.toThrow(
    /pays Network DEUONE 120.00 EUR.*100.00 EUR due/,
  );
  await cancelFile(desk.finance, { fileId: desk.fileId, reason: 'Never sent' });
  expect([await findStaleOrders(desk.finance.db), await desk.toPay()]).toEqual([[], ['100', '240']]);
});

test('what such a file overpays is on the partner’s account until it is paid back', async () => {
  const desk = await ordered();
  await desk.receive('120', { kind: 'credit' });
  await desk.bank('-120', 'PAY-000001-RL');
  expect(await desk.statuses()).toEqual(['paid', 'ordered']);
  expect(await desk.account()).toMatchObject({ owed: '0.00', paid: '-120.00', awaiting: '120.00' });
  await matchEntry(desk.finance, { entryId: await desk.bank('120'), partner: 'DEUONE' });
  expect(await desk.account()).toMatchObject({ paid: '0.00', awaiting: '0.00' });
});

test('a credit balance is refunded once, from our account in its currency', async () => {
  const desk = await invoiced();
  await saveBankAccount(desk.finance, { currency: 'EUR', iban: 'NL91ABNA0417164300' });
  const entryId = await desk.bank('150', desk.invoice.number!);
  await wantRefund(desk.finance, { entryId, isWanted: true });
  expect(await desk.toPay()).toEqual(['30']);
  const { fileId } = await desk.order();
  expect(String((await readPaymentFile(desk.finance, fileId)).xml)).toContain('<IBAN>NL91ABNA0417164300</IBAN>');
  expect(await desk.toPay()).toEqual([]);
  await expect(undoMatch(desk.finance, { entryId })).rejects.toThrow('Cancel that order first');
  await desk.bank('-30', 'PAY-000001-RL Refund');
  expect(await orderList(desk.finance).rows()).toMatchObject([{ status: 'paid' }]);
  expect(await desk.account()).toMatchObject({ paid: '120.00', awaiting: '0.00' });
  expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '120' });
});

test('a write-off needs a second person and an amount that is still outstanding, and can be reversed', async () => {
  const desk = await invoiced();
  const ask = (amount: string) =>
    requestWriteOff(desk.finance, { invoiceId: desk.invoice.id, amount, reason: 'Insolvent' });
  const decide = (id: number, decision: string) => decideWriteOff(desk.as('admin'), { id, decision });
  await expect(ask('120.01')).rejects.toThrow('Only 120.00 EUR');
  await ask('120');
  await expect(decideWriteOff(desk.finance, { id: 1, decision: 'approved' })).rejects.toThrow('someone else');
  await desk.bank('20', desk.invoice.number!);
  await expect(decide(1, 'approved')).rejects.toThrow('Only 100.00 EUR');
  await decide(1, 'declined');
  await ask('100');
  await decide(2, 'approved');
  expect(await desk.standing(desk.invoice.id)).toEqual(['written-off', '0.00']);
  expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '20', 'Written off': '100' });
  await decide(2, 'reversed');
  expect(await desk.account()).toMatchObject({ open: '100.00', other: '0.00' });
});

describe('the hand-over', () => {
  const fileOf = async ({ finance }: Desk, id: number) => text((await exportHandOver(finance, id)).body);
  const lines = (csv: string) => csv.trim().split('\r\n').slice(1);

  test('has our numbers and codes, takes each voucher once, and never changes', async () => {
    const desk = await invoiced();
    await changeFinanceSettings(desk.finance, {
      accountNumbers: { 'Roaming revenue': '8400' },
      taxCodes: { sales: 'V20' },
    });
    const entryId = await desk.bank('120', desk.invoice.number!);
    await handOver(desk.finance, { through: '2026-10-31' });
    expect(lines(await fileOf(desk, 1))).toEqual([
      '1,2026-10-31,ACCRUAL-2026-10-DEUONE,Accrued revenue for 2026-10,DEUONE,Accrued revenue,EUR,100.00,,,,EUR,100.00,,1',
      '1,2026-10-31,ACCRUAL-2026-10-DEUONE,Accrued revenue for 2026-10,DEUONE,Roaming revenue,EUR,,100.00,8400,,EUR,,100.00,1',
    ]);
    expect((await handOver(desk.finance, { through: '2027-01-05' })).vouchers).toBe(3);
    const second = await fileOf(desk, 2);
    expect(second).toContain('Roaming revenue,EUR,,100.00,8400,V20,EUR,,100.00,2');
    await expect(handOver(desk.finance, { through: '2027-01-05' })).rejects.toThrow('has been handed over');
    await expect(changeFinanceSettings(desk.finance, { homeCurrency: 'USD' })).rejects.toThrow(
      'stays the home currency',
    );

    await changeFinanceSettings(desk.finance, { accountNumbers: {} });
    await undoMatch(desk.finance, { entryId });
    await desk.match(entryId);
    const fresh = await journalList(desk.finance).rows({ mark: 'new' });
    expect(new Set(fresh.map(({ description }) => description))).toEqual(
      new Set(['Undone: Payment received', 'Payment received']),
    );
    expect((await handOver(desk.finance, { through: '2027-01-05' })).vouchers).toBe(2);
    expect(await fileOf(desk, 2)).toBe(second);
    expect(await homeBalances(desk)).toEqual({ ...EARNED, Bank: '120' });
  });

  test('accrues what is not invoiced, reverses as much as is, and follows a reopened month', async () => {
    const desk = await openDesk();
    await desk.bill({ direction: 'outbound', charges: '100', taxes: '20' });
    await closeMonth(desk.finance, { period: '2026-10' });
    await handOver(desk.finance, { through: '2026-12-31' });
    await takeBack(desk.finance, reopenMonth('2026-10'), { reason: 'Too early' });
    expect(await homeBalances(desk)).toEqual({});
    await desk.close();
    await desk.receive('25', { tax: '5' });
    expect(await homeBalances(desk)).toMatchObject({ 'Roaming costs': '100', 'Accrued costs': '-75' });
    await handOver(desk.finance, { through: '2027-01-05' });
    await desk.receive('75', { tax: '15' });
    expect(await homeBalances(desk)).toEqual({ 'Roaming costs': '100', 'Input tax': '20', 'Roaming payables': '-120' });
    expect(await journal(desk.finance, { to: '2026-12-31' })).toHaveLength(1);
  });

  test('waits for a rate', async () => {
    const desk = await invoiced();
    await desk.match(await desk.bank('100', '', { currency: 'GBP' }), { settles: '120' });
    await expect(handOver(desk.finance, { through: '2027-01-05' })).rejects.toThrow('Import a rate from GBP to EUR');
  });
});
