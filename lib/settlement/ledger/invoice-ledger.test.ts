import { afterEach, beforeEach, expect, test } from 'vitest';
import { adjustments } from '@/db/schema/settlement';
import type { Context } from '@/lib/core/auth/actor';
import { getCase } from '@/lib/clearing/disputes/get-case';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { disputeInvoice } from '@/lib/clearing/disputes/open-case';
import { NotFound } from '@/lib/core/errors/refusal';
import { add } from '@/lib/core/money/decimal';
import { invoiceLedger } from './invoice-ledger';
import { openBooks, type Books } from '@/lib/settlement/payments/testing/books';

let books: Books;
beforeEach(async () => void (books = await openBooks()));
afterEach(() => books.close());

const as = (role: 'admin' | 'partner', partner: string | null = null) => books.ctx(role, partner, books.finance.now());
const open = (who: Context, invoiceId: number, direction: string, amount: string) =>
  disputeInvoice(who, invoiceLedger, { invoiceId, direction, amount, title: 'Too much', reason: 'See our figures' });

async function move(who: Context, caseId: number, fields: object) {
  const { version, offer } = await getCase(who, caseId);
  await makeMove(who, invoiceLedger, { caseId, version, offerId: offer?.id, ...fields });
}
const posted = async () =>
  (await books.db.select().from(adjustments)).map((row) => [
    row.period,
    row.direction,
    row.currency,
    add(row.charge),
    add(row.tax),
  ]);

test('what we give up on our invoice is an adjustment in the next month, at the invoice’s rate', async () => {
  const id = await books.ours('INV-2026-00001', '22000', {
    partner: 'JPNHIK',
    currency: 'JPY',
    tax: '2000',
    fileCurrency: 'XDR',
    rate: '200',
  });
  const partner = as('partner', 'JPNHIK');
  await expect(open(as('partner', 'DEUNOR'), id, 'inbound', '1')).rejects.toThrow(NotFound);
  await expect(open(partner, id, 'inbound', '0.5')).rejects.toThrow('0 decimal places');
  const dispute = await open(partner, id, 'inbound', '5500');
  await expect(open(partner, id, 'inbound', '1')).rejects.toThrow('already open');
  await move(as('admin'), dispute.id, { kind: 'offer', amount: '3300' });
  await move(partner, dispute.id, { kind: 'accept' });
  expect(await posted()).toEqual([['2026-11', 'inbound', 'XDR', '-10', '-1']]);
});

test.each([
  ['withdrawn', []],
  ['upheld', [['2026-11', 'outbound', 'EUR', '20', '0']]],
])('the part of their invoice that we never approved, %s', async (outcome, expected) => {
  const id = await books.theirs('NF-77', '100.00', { approvedTotal: '80.00' });
  const dispute = await open(books.finance, id, 'outbound', '20');
  await move(as('admin'), dispute.id, { kind: 'record', outcome, note: 'By letter' });
  expect(await posted()).toEqual(expected);
});
