import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { Forbidden } from '@/lib/core/errors/refusal';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { ageingList } from './ageing';
import { getEntry, entryList } from './list-entries';
import { matchEntry, setEntriesAside } from './match-entry';
import { setOffInvoices } from './set-off-invoices';
import { spreadBasis } from './spread-payment';
import { statementOfAccount } from '@/lib/settlement/journal/statement-of-account';
import { openBooks, type Books } from './testing/books';
import { matchFingerprint, undoMatch } from './undo-match';

let books: Books;
beforeEach(async () => void (books = await openBooks()));
afterEach(() => books.close());

const OURS = 'INV-2026-00001';
const stateOf = async (id: number) => (await listInvoices(books.finance, { id }))[0].state;

describe('by reference', () => {
  test('two part payments pay an invoice, however the bank spells its number', async () => {
    const id = await books.ours(OURS, '100.00');
    await books.bank([{ amount: '60.00', reference: '/REMI/inv 2026 000\n01/' }]);
    expect(await stateOf(id)).toBe('part-paid');
    await books.bank([{ amount: '40.00', reference: 'REST INV202600001', date: '2026-11-19' }]);
    expect(await stateOf(id)).toBe('paid');
  });

  test.each([
    ['a longer number', { amount: '100.00', reference: 'INV-2026-000012' }],
    ['another currency', { amount: '100.00', reference: OURS, currency: 'USD' }],
    ['money going out', { amount: '-100.00', reference: OURS }],
    ['the invoices of two partners', { amount: '100.00', reference: `${OURS} INV-2026-00002` }],
    ['a partner’s number that is only a month', { amount: '-900.00', reference: 'Rent 2026-11' }],
  ])('%s pays nothing', async (_, entry) => {
    await books.ours(OURS, '100.00');
    await books.ours('INV-2026-00002', '5.00', { partner: 'KORHAN' });
    await books.theirs('2026-11', '70.00', { period: '2026-11' });
    expect(await books.bank([entry])).toMatchObject({ added: 1, matched: 0 });
    expect(await books.balances()).toEqual({ [OURS]: '100', 'INV-2026-00002': '5', '2026-11': '-70' });
  });

  test.each([OURS, 'NET-2026-10-DEUNOR', `${OURS} less NF-77, Nordfunk Sud GmbH`])(
    'one net payment quoting %s settles both sides',
    async (reference) => {
      await books.ours(OURS, '100.00');
      await books.theirs('NF-77', '35.50');
      await books.bank([{ amount: '64.50', reference }]);
      expect(await books.balances()).toEqual({ [OURS]: '0', 'NF-77': '0' });
    },
  );

  test('a gross payment leaves their invoice alone', async () => {
    await books.ours(OURS, '100.00');
    await books.theirs('NF-77', '35.50');
    await books.bank([{ amount: '100.00', reference: OURS }]);
    expect(await books.balances()).toEqual({ [OURS]: '0', 'NF-77': '-35.5' });
  });

  test('an overpayment stays on account, and pays a later invoice once', async () => {
    await books.ours(OURS, '100.00');
    await books.bank([{ amount: '130.00', reference: OURS }]);
    expect(await ageingList(books.finance).rows()).toMatchObject([{ side: 'unapplied', total: '-30' }]);
    const later = await books.ours('INV-2026-00002', '80.00', { period: '2026-11' });
    const again = () => matchEntry(books.finance, { entryId: 1, partner: 'DEUNOR', invoiceIds: [later] });
    await again();
    await expect(again()).rejects.toThrow('Nothing of this payment is left');
    expect(await books.balances()).toEqual({ [OURS]: '0', 'INV-2026-00002': '50' });
  });
});

describe('repeats', () => {
  test('a statement imported twice, even at once, pays nothing twice', async () => {
    await books.ours(OURS, '100.00');
    const entries = [{ amount: '30.00', reference: OURS }];
    const results = await Promise.all([books.bank(entries), books.bank(entries)]);
    expect(results.map(({ added }) => added).sort()).toEqual([0, 1]);
    expect(await books.balances()).toEqual({ [OURS]: '70' });
  });

  test('equal entries are separate payments, and an overlapping statement adds only the new one', async () => {
    await books.ours(OURS, '100.00');
    const entry = { amount: '30.00', reference: OURS };
    await books.bank([entry, entry]);
    expect(await books.bank([entry, { ...entry, amount: '30.0' }, entry])).toMatchObject({ added: 1, repeated: 2 });
    expect(await books.balances()).toEqual({ [OURS]: '10' });
  });

  test('the same entry in another format waits for a person', async () => {
    await books.ours(OURS, '100.00');
    await books.bank([{ amount: '30.00', reference: OURS, bankReference: 'A1' }]);
    await books.bank([{ amount: '30.00', reference: `/EREF/${OURS}` }], { kind: 'MT940', account: '' });
    expect(await books.balances()).toEqual({ [OURS]: '70' });
    expect((await getEntry(books.finance, 2)).entry).toMatchObject({ status: 'unmatched', resemblesId: 1 });
  });
});

describe('by hand', () => {
  test('partner and amount are only a suggestion, which one of two people confirms', async () => {
    await books.ours('INV-2026-00002', '100.00', { partner: 'KORHAN' });
    const id = await books.ours(OURS, '100.00');
    await books.bank([{ amount: '100.00', counterparty: 'NORDFUNK SUD' }]);
    const { entry, suggestion } = await getEntry(books.finance, 1);
    expect(entry.status).toBe('unmatched');
    expect(suggestion).toMatchObject({ partner: 'DEUNOR', items: [{ id }], reason: 'Same name and amount' });
    const confirm = () => matchEntry(books.finance, { entryId: 1, partner: 'DEUNOR', invoiceIds: [id] });
    const results = await Promise.allSettled([confirm(), confirm()]);
    expect(results.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
    expect(await books.balances()).toEqual({ [OURS]: '0', 'INV-2026-00002': '100' });
  });

  test('a shortfall is written off as a bank fee, and undoing opens the invoice again', async () => {
    const id = await books.ours(OURS, '100.000', { currency: 'KWD' });
    await books.bank([{ amount: '98.875', currency: 'KWD', reference: OURS }]);
    await matchEntry(books.finance, { entryId: 1, partner: 'DEUNOR', invoiceIds: [id], differenceIsFee: true });
    expect(await stateOf(id)).toBe('paid');
    expect((await getEntry(books.finance, 1)).allocations).toMatchObject([
      { kind: 'payment', amount: '98.875' },
      { kind: 'fee', amount: '1.125' },
    ]);
    await undoMatch(books.finance, { entryId: 1 });
    expect(await books.balances()).toEqual({ [OURS]: '100' });
  });

  test('a debit can include the bank’s fee, but a token payment cannot write off an invoice', async () => {
    const [theirs, ours] = [await books.theirs('NF-77', '500.00'), await books.ours(OURS, '100.00')];
    await books.bank([{ amount: '-515.00' }, { amount: '1.00' }]);
    const withFee = (entryId: number, id: number) =>
      matchEntry(books.finance, { entryId, partner: 'DEUNOR', invoiceIds: [id], differenceIsFee: true });
    await withFee(1, theirs);
    expect(await getEntry(books.finance, 1)).toMatchObject({ entry: { applied: '500', fee: '15' }, unapplied: '0' });
    await expect(withFee(2, ours)).rejects.toThrow('99.00 EUR is too much for a bank fee');
  });

  test('a net of zero is set off without any payment', async () => {
    await books.ours(OURS, '40.00');
    await books.theirs('NF-77', '40.00');
    await setOffInvoices(books.finance, { partner: 'DEUNOR' });
    expect(await books.balances()).toEqual({ [OURS]: '0', 'NF-77': '0' });
  });

  test('a set-off is refused if it is no longer the one that was shown', async () => {
    await books.ours(OURS, '40.00');
    await books.theirs('NF-77', '30.00');
    const { lines, fingerprint: shown } = (await statementOfAccount(books.finance, 'DEUNOR')).setOff;
    expect(lines.map(({ number, amount }) => `${number} ${amount}`)).toEqual([`${OURS} 30`, 'NF-77 30']);
    await books.theirs('NF-78', '5.00');
    await expect(setOffInvoices(books.finance, { partner: 'DEUNOR', shown })).rejects.toThrow('changed while');
  });

  test('a match or its undoing is refused once the figures that were shown have moved', async () => {
    const [id, other] = [await books.ours(OURS, '100.00'), await books.ours('INV-2026-00002', '50.00')];
    await books.bank([{ amount: '95.00' }]);
    const look = async (invoiceId: number) => {
      const { entry, allocations, openItems, unapplied } = await getEntry(books.finance, 1);
      const shown = spreadBasis(
        openItems.filter((item) => item.id === invoiceId),
        unapplied,
      );
      return {
        match: () => matchEntry(books.finance, { entryId: 1, partner: 'DEUNOR', invoiceIds: [invoiceId], shown }),
        undo: () => undoMatch(books.finance, { entryId: 1, shown: matchFingerprint(entry, allocations) }),
      };
    };
    const before = await look(id);
    await books.bank([{ amount: '60.00', reference: OURS, date: '2026-11-19' }]);
    await expect(before.match()).rejects.toThrow('changed while');
    await (await look(id)).match();
    const matched = await look(other);
    await matched.match();
    await expect(matched.undo()).rejects.toThrow('changed while');
    expect(await books.balances()).toEqual({ [OURS]: '0', 'INV-2026-00002': '0' });
  });

  test('only finance changes anything, and a partner sees nothing', async () => {
    await books.bank([{ amount: '-9.00' }]);
    const manager = books.ctx('manager');
    await expect(setEntriesAside(manager, { entryIds: [1], as: 'fee' })).rejects.toThrow(Forbidden);
    await expect(matchEntry(manager, { entryId: 1, partner: 'DEUNOR' })).rejects.toThrow(Forbidden);
    expect(() => entryList(books.ctx('partner', 'DEUNOR'))).toThrow(Forbidden);
    await setEntriesAside(books.finance, { entryIds: [1], as: 'fee' });
    expect(await entryList(manager).countEach('view', { q: '9.0' })).toMatchObject({ review: 0, aside: 1 });
  });
});
