import { describe, expect, test } from 'vitest';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { changeFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { planReminders } from '@/lib/settlement/mail/plan-reminders';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import { matchEntry } from '@/lib/settlement/payments/match-entry';
import { setOffInvoices } from '@/lib/settlement/payments/set-off-invoices';
import { decideWriteOff, requestWriteOff } from '@/lib/settlement/payments/write-off';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { invoiceLedger } from './invoice-ledger';

// The equation can hold while a figure is wrong, so these say what is paid in the end.

const NOVEMBER = { period: '2026-11' };
const CREDIT = { kind: 'credit' } as const;
const theirs = (charges: string) => ({ direction: 'outbound', charges }) as const;

async function theirOctober(charges = '120') {
  const desk = await openDesk();
  const fileId = await desk.bill(theirs(charges));
  await desk.bill({ ...theirs('600'), day: '2026-11-15' });
  await desk.close();
  const lateFile = async (late: string) =>
    desk.change(await desk.bill({ ...theirs(late), day: '2026-10-20' }), theirs(late));
  return { ...desk, fileId, lateFile };
}

async function ourOctober() {
  const desk = await openDesk();
  const fileId = await desk.bill({ charges: '100', taxes: '20' });
  await desk.bill({ charges: '600', day: '2026-11-15' });
  const [invoice] = await desk.close();
  const writeOff = async (amount: string) => {
    await requestWriteOff(desk.finance, { invoiceId: invoice.id, amount, reason: 'Insolvent' });
    await decideWriteOff(desk.as('admin'), { id: 1, decision: 'approved' });
  };
  return { ...desk, fileId, invoice, writeOff, nextTotal: async () => (await desk.close('2026-11'))[0].total };
}

describe('a partner', () => {
  test('that bills the corrected figure is paid it', async () => {
    const desk = await theirOctober();
    await desk.change(desk.fileId, theirs('100'));
    await desk.receive('100');
    expect(await desk.toPay()).toEqual(['100']);
    expect(await desk.account()).toMatchObject({ owed: '-100.00', awaiting: '0.00' });
  });

  test.each([
    ['24', '24', '0', '120'],
    ['50', '50', '0', '94'],
    ['24', '14', '10', '130'],
    ['24', '24', '10', '120'],
  ])(
    'that bills 144 for 120, is asked for %s, credits %s and settles at %s is paid %s',
    async (asked, credit, amount, paid) => {
      const desk = await theirOctober();
      const { id, version } = await desk.dispute(await desk.receive('144'), asked);
      await desk.receive(credit, CREDIT);
      const outcome = amount === '0' ? { outcome: 'withdrawn' } : { outcome: 'settled', amount };
      await makeMove(desk.as('admin'), invoiceLedger, {
        caseId: id,
        version,
        kind: 'record',
        note: 'By letter',
        ...outcome,
      });
      expect(await desk.toPay()).toEqual([paid]);
      expect(await desk.account()).toMatchObject({ owed: `-${paid}.00` });
    },
  );

  test('that takes a lost dispute off its next invoice gives it once', async () => {
    const desk = await theirOctober();
    await desk.concede(await desk.receive('120'), '30');
    await desk.close('2026-11');
    const next = await desk.enter('570', NOVEMBER);
    expect((await desk.detail(next.id)).comparison).toMatchObject({ agrees: true });
    await desk.approve(next.id);
    expect(await desk.toPay()).toEqual(['120', '570']);
    expect(await desk.account()).toMatchObject({ owed: '-690.00', awaiting: '0.00' });
  });

  test('that has given up an overbilling is not paid it for a late file', async () => {
    const desk = await theirOctober();
    await desk.concede(await desk.receive('144'), '24');
    await desk.lateFile('24');
    expect(await desk.toPay()).toEqual(['120']);
    await desk.close('2026-11');
    await desk.receive('624', NOVEMBER);
    expect(await desk.toPay()).toEqual(['120', '624']);
  });

  test('that pays back what we overpaid does not also have it taken off', async () => {
    const desk = await theirOctober();
    const invoice = await desk.receive('120');
    await desk.bank('-120', 'NET-2026-10-DEUONE');
    await desk.concede(invoice, '30');
    const entryId = await desk.bank('30');
    await matchEntry(desk.finance, { entryId, partner: 'DEUONE' });
    await desk.close('2026-11');
    await desk.receive('600', NOVEMBER);
    expect((await proposePayments(desk.finance))[0].obstacle).toContain('not applied yet');
    await matchEntry(desk.finance, { entryId, partner: 'DEUONE', invoiceIds: [invoice.id] });
    expect(await proposePayments(desk.finance)).toMatchObject([{ amount: '600', obstacle: undefined }]);
  });

  test('whose sessions go after it lost a dispute on them owes nothing for them', async () => {
    const desk = await theirOctober();
    await desk.concede(await desk.receive('120'), '120');
    await desk.change(desk.fileId, theirs('0'));
    await desk.close('2026-11');
    await desk.receive('600', NOVEMBER);
    expect(await desk.account()).toMatchObject({ owed: '-600.00', open: '-600.00' });
  });
});

describe('a difference within the tolerance', () => {
  async function tolerant(total: string) {
    const desk = await theirOctober('10000');
    await changeFinanceSettings(desk.finance, { tolerancePercent: '1' });
    await desk.receive(total);
    return desk;
  }

  test('can still be billed', async () => {
    const desk = await tolerant('9920');
    await desk.receive('80');
    expect(await desk.account()).toMatchObject({ open: '-10000.00', other: '0.00' });
  });

  test.each([
    ['9920', '10000'],
    ['10100', '10200'],
  ])('goes with its invoice of %s, when %s takes its place', async (first, second) => {
    const desk = await tolerant(first);
    await desk.receive(first, CREDIT);
    await desk.receive(second);
    expect(await desk.account()).toMatchObject({ open: '-10000.00', other: '0.00' });
  });

  test('is not paid again when a late file explains it', async () => {
    const desk = await tolerant('10080');
    await desk.lateFile('80');
    await desk.close('2026-11');
    await desk.receive('600', NOVEMBER);
    expect(await desk.account()).toMatchObject({ owed: '-10680.00', open: '-10680.00', awaiting: '0.00' });
  });
});

describe('our invoice', () => {
  test('that is written off and then credited pays nothing back', async () => {
    const desk = await ourOctober();
    await desk.writeOff('120');
    await desk.credit(desk.invoice.id, '48');
    expect(await desk.account()).toMatchObject({ open: '0.00', terms: { 'write-off': '72.00' } });
    await desk.credit(desk.invoice.id, '72');
    expect(await desk.account()).toMatchObject({ owed: '0.00', open: '0.00', other: '0.00' });
  });

  test('is not both conceded and written off, in either order', async () => {
    const desk = await ourOctober();
    await desk.bank('90', desk.invoice.number!);
    const dispute = await desk.dispute(desk.invoice, '30');
    await desk.writeOff('30');
    await desk.resolve(dispute);
    await expect(desk.writeOff('30')).rejects.toThrow('takes 30.00 EUR of this off');
    await desk.close('2026-11');
    expect(await desk.account()).toMatchObject({ open: '600.00', other: '0.00' });
  });

  test('that is unpaid takes a later credit, which is neither paid out nor chased', async () => {
    const desk = await openDesk();
    await desk.bill({ charges: '100', taxes: '20' });
    await desk.concede((await desk.close())[0], '120');
    await desk.close('2026-11');
    await expect(desk.order()).rejects.toThrow('Set the invoices off');
    expect(await planReminders(desk.as('finance', null, '2027-03-20T10:00:00Z'))).toEqual([]);
    await setOffInvoices(desk.finance, { partner: 'DEUONE' });
    expect(await desk.toPay()).toEqual([]);
    expect(await desk.account()).toMatchObject({ owed: '0.00', open: '0.00' });
  });

  test('is relieved once for a second case too', async () => {
    const desk = await ourOctober();
    await desk.concede(desk.invoice, '30');
    await desk.credit(desk.invoice.id, '30');
    const second = await desk.dispute(desk.invoice, '20');
    await expect(desk.credit(desk.invoice.id, '21')).rejects.toThrow('documented already');
    await desk.credit(desk.invoice.id, '20');
    await desk.resolve(second);
    expect(await desk.nextTotal()).toBe('600.00');
    expect(await desk.account()).toMatchObject({ owed: '670.00' });
  });

  test.each([
    ['stay away', '0', '480.00'],
    ['come back', '120', '500.00'],
  ])('is relieved of no more than its total, when conceded sessions go and %s', async (_, charges, next) => {
    const desk = await ourOctober();
    await desk.concede(desk.invoice, '100');
    await desk.change(desk.fileId, { charges: '0' });
    await desk.change(desk.fileId, { charges });
    expect(await desk.nextTotal()).toBe(next);
    expect(await desk.problems()).toEqual([]);
  });
});
