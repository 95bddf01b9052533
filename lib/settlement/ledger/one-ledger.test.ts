import { sql } from 'drizzle-orm';
import { describe, expect, test } from 'vitest';
import { changeFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { totalsOf } from '@/lib/settlement/books/figures';
import { nettingReport } from '@/lib/settlement/netting/netting-report';
import { listStatements } from '@/lib/settlement/statements/statements';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { partnerAccounts } from './accounts';
import { correctDrift, listDrifts } from './drifts';
import { listTodos, noteDrifts } from './todos';

const NOVEMBER = { day: '2026-11-15', charges: '500', taxes: '100' };
const THEIRS = { direction: 'outbound', charges: '100', taxes: '20' } as const;

async function ourInvoice(terms?: object) {
  const desk = await openDesk([{ code: 'DEUONE', terms }]);
  const fileId = await desk.bill({ charges: '100', taxes: '20' });
  await desk.bill(NOVEMBER);
  const [invoice] = await desk.close();
  return { ...desk, fileId, invoice, nextTotal: async () => (await desk.close('2026-11'))[0].total };
}

async function theirMonth(disputed = '0') {
  const desk = await openDesk();
  const fileId = await desk.bill({ ...THEIRS, disputed });
  await desk.close();
  return { ...desk, fileId };
}

describe('our invoice is relieved once', () => {
  test('by the next invoice, after which a credit note must be for other money', async () => {
    const desk = await ourInvoice();
    await desk.concede(desk.invoice, '30');
    await expect(desk.dispute(desk.invoice, '90.01')).rejects.toThrow('more than the 90.00 EUR');
    expect(await desk.nextTotal()).toBe('570.00');
    await expect(desk.credit(desk.invoice.id, '30')).rejects.toThrow('documented already');
    await expect(desk.credit(desk.invoice.id, '90.01', true)).rejects.toThrow('90.00 EUR of INV-2027-00001 is left');
    await desk.credit(desk.invoice.id, '12', true);
    expect(await desk.account()).toMatchObject({ owed: '678.00', open: '678.00', terms: { credits: '-12.00' } });
  });

  test('by a credit note, which is linked to the case', async () => {
    const desk = await ourInvoice();
    await desk.concede(desk.invoice, '30');
    expect(await desk.credit(desk.invoice.id, '36')).toMatchObject({ caseId: 1, documents: '30.00', tax: '6.00' });
    expect(await desk.account()).toMatchObject({ owed: '84.00', terms: { ahead: '-30.00', credits: '-6.00' } });
    expect(await desk.nextTotal()).toBe('600.00');
    expect((await listStatements(desk.finance, '2026-11'))[0].payments).toEqual([
      { currency: 'EUR', amount: '600.00' },
    ]);
    expect(await desk.account()).toMatchObject({ owed: '684.00', open: '684.00', terms: { ahead: '0.00' } });
  });

  test('by a credit note that comes while the case is open', async () => {
    const desk = await ourInvoice();
    const dispute = await desk.dispute(desk.invoice, '30');
    await desk.credit(desk.invoice.id, '30');
    await desk.resolve(dispute);
    expect(await desk.nextTotal()).toBe('600.00');
    expect(await desk.account()).toMatchObject({ owed: '690.00', open: '690.00' });
  });

  test('when the sessions are withdrawn and the invoice is credited', async () => {
    const desk = await ourInvoice();
    await desk.change(desk.fileId, { charges: '75', taxes: '15' });
    await desk.credit(desk.invoice.id, '30');
    expect(await desk.nextTotal()).toBe('600.00');
    expect((await desk.account()).owed).toBe('690.00');
  });

  test('when the month closes between a credit note’s draft and its approval', async () => {
    const desk = await ourInvoice();
    await desk.concede(desk.invoice, '30');
    const { id } = await desk.draftCredit(desk.invoice.id, '30');
    expect(await desk.nextTotal()).toBe('570.00');
    await expect(desk.issue(id)).rejects.toThrow('only 0.00 EUR still waits for a document');
  });

  test('in another currency, where the rate has moved', async () => {
    const desk = await openDesk([{ code: 'JPNONE', terms: { paymentCurrency: 'JPY' } }]);
    await desk.importRate('2026-10-23', 'JPY', '180');
    await desk.bill({ charges: '100', taxes: '20' });
    await desk.bill(NOVEMBER);
    const [invoice] = await desk.close();
    await desk.concede(invoice, '2046');
    await desk.credit(invoice.id, '2046');
    expect((await desk.close('2026-11'))[0].total).toBe('108000');
    // 12 EUR left the invoice at 170.5, and November's net at 180.
    expect(await desk.account()).toMatchObject({ owed: '126300', open: '126414', other: '-114' });
  });
});

describe('a partner’s invoice', () => {
  test('is lowered by a dispute that we win, and its credit note takes nothing more', async () => {
    const desk = await theirMonth();
    const invoice = await desk.receive('120');
    await desk.concede(invoice, '30');
    expect(await desk.toPay()).toEqual(['90']);
    expect(await desk.receive('30', { kind: 'credit' })).toMatchObject({
      creditsInvoiceId: invoice.id,
      approvedTotal: '0.00',
      caseId: 1,
    });
    await desk.bill({ ...NOVEMBER, direction: 'outbound' });
    await desk.close('2026-11');
    expect((await desk.receive('600', { period: '2026-11' })).approvedTotal).toBe('600.00');
    expect(await desk.toPay()).toEqual(['90', '600']);
    expect(await desk.account()).toMatchObject({ owed: '-690.00', open: '-690.00', awaiting: '0.00' });
  });

  test('stays lowered when a late file is accepted that it never billed', async () => {
    const desk = await theirMonth();
    const invoice = await desk.receive('120');
    await desk.change(await desk.bill({ ...THEIRS, day: '2026-10-20' }), THEIRS);
    await desk.concede(invoice, '30');
    expect(await desk.toPay()).toEqual(['90']);
    expect((await desk.receive('30', { kind: 'credit' })).approvedTotal).toBe('0.00');
  });

  test('that was paid before we won comes off the next payment', async () => {
    const desk = await theirMonth();
    const invoice = await desk.receive('120');
    await desk.bank('-120', 'NET-2026-10-DEUONE');
    await desk.concede(invoice, '30');
    await desk.bill({ ...NOVEMBER, direction: 'outbound' });
    await desk.close('2026-11');
    await desk.receive('600', { period: '2026-11' });
    expect(await desk.toPay()).toEqual(['570']);
    await desk.order();
    await desk.bank('-570', 'PAY-000001-RL');
    expect(await desk.account()).toMatchObject({ owed: '-690.00', paid: '-690.00', open: '0.00' });
  });

  test('is paid only in part until conceded sessions are approved on it, and paid', async () => {
    const desk = await theirMonth('24');
    const invoice = await desk.receive('144');
    await desk.bank('-120', 'NET-2026-10-DEUONE');
    expect(await desk.standing(invoice.id)).toEqual(['part-paid', '0.00']);
    await desk.change(desk.fileId, { ...THEIRS, charges: '120', taxes: '24' });
    expect(await desk.toPay()).toEqual(['24']);
    await desk.bank('-24', 'NET-2026-10-DEUONE');
    expect(await desk.standing(invoice.id)).toEqual(['paid', '0.00']);
    await desk.close('2026-11');
    expect(await desk.toPay()).toEqual([]);
    expect(await desk.account()).toMatchObject({ owed: '-144.00', paid: '-144.00', awaiting: '0.00' });
  });

  test('that comes after the concession is approved with it', async () => {
    const desk = await theirMonth('24');
    await desk.change(desk.fileId, { ...THEIRS, charges: '120', taxes: '24' });
    const { id } = await desk.enter('144');
    expect((await desk.detail(id)).comparison).toMatchObject({ undisputed: '120.00', later: '24.00', agrees: true });
    await desk.approve(id);
    expect(await desk.toPay()).toEqual(['144']);
  });

  test('cannot be credited for more than was invoiced, named or not', async () => {
    const desk = await theirMonth();
    await expect(desk.enter('5', { kind: 'credit' })).rejects.toThrow('0.00 EUR is left to credit');
    await desk.receive('120');
    await desk.receive('100', { kind: 'credit' });
    await expect(desk.enter('20.01', { kind: 'credit' })).rejects.toThrow('20.00 EUR is left to credit');
    expect(await desk.account()).toMatchObject({ owed: '-20.00', open: '-20.00' });
  });

  test.each([
    [{ toleranceAmount: '0.50' }, '120.50', '120.50', '0.50'],
    [{ toleranceAmount: '0.50' }, '120.51', '120.00', '0.00'],
    [{ tolerancePercent: '1' }, '118.80', '118.80', '-1.20'],
  ])('within %o, one for %s is approved for %s', async (tolerance, total, approved, tolerated) => {
    const desk = await theirMonth();
    await changeFinanceSettings(desk.finance, tolerance);
    expect((await desk.receive(total)).approvedTotal).toBe(approved);
    expect(await desk.account()).toMatchObject({ owed: '-120.00', awaiting: '0.00', other: tolerated });
  });
});

test('a small net is carried, and an unissued invoice awaits its document', async () => {
  const desk = await openDesk([{ code: 'DEUONE', terms: { nettingThreshold: '200' } }, { code: 'DEUTWO' }]);
  for (const partner of ['DEUONE', 'DEUTWO']) await desk.bill({ partner, charges: '100', taxes: '20' });
  await closeMonth(desk.finance, { period: '2026-10' });
  expect(await partnerAccounts(desk.finance)).toMatchObject([
    { partner: 'DEUONE', owed: '120.00', carried: '120.00', awaiting: '0.00' },
    { partner: 'DEUTWO', owed: '120.00', carried: '0.00', awaiting: '120.00' },
  ]);
  const partner = desk.as('partner', 'DEUTWO');
  expect([await partnerAccounts(partner), await partnerAccounts(partner, 'DEUONE')]).toMatchObject([
    [{ partner: 'DEUTWO' }],
    [],
  ]);
});

test('over a range a session is owed or in dispute, and a closed month’s days keep its total', async () => {
  const desk = await theirMonth('24');
  await desk.change(desk.fileId, { ...THEIRS, charges: '120', taxes: '24' });
  const over = async (to: string) => {
    const { payable, disputedPayable } = totalsOf((await nettingReport(desk.finance, { from: '2026-10', to })).total);
    return [payable, disputedPayable];
  };
  expect([await over('2026-10'), await over('2026-11')]).toEqual([
    ['120.00', '24.00'],
    ['144.00', '0.00'],
  ]);
  await desk.close('2026-11');
  await desk.change(desk.fileId, { ...THEIRS, charges: '110', taxes: '22', disputed: '12' });
  expect([await over('2026-11'), await over('2026-12')]).toEqual([
    ['144.00', '0.00'],
    ['132.00', '12.00'],
  ]);
  await desk.bill({ ...THEIRS, day: '2026-10-20' });
  const { days, undated } = await nettingReport(desk.finance, { from: '2026-10', to: '2026-10' });
  expect([days[14], days[19], undated]).toMatchObject([
    { payable: '120.00', disputed: '24.00', later: '-12.00' },
    { payable: '0.00', running: '-120.00', later: '-120.00' },
    [],
  ]);
});

describe('books of the first release', () => {
  const asReleased = (desk: Awaited<ReturnType<typeof openDesk>>, statement: string) =>
    desk.finance.db.execute(sql.raw(`do $$ begin set local session_replication_role = replica; ${statement}; end $$`));
  async function correct(desk: Awaited<ReturnType<typeof openDesk>>, problem: string) {
    expect(await desk.problems()).toContainEqual(expect.stringContaining(problem));
    await noteDrifts(desk.as('admin'));
    expect(await listTodos(desk.finance)).toMatchObject([{ href: '/payments/accounts/DEUONE' }]);
    const [{ key }] = await listDrifts(desk.finance);
    await correctDrift(desk.finance, { partner: 'DEUONE', key, isSame: true });
    await expect(correctDrift(desk.finance, { partner: 'DEUONE', key, isSame: true })).rejects.toThrow(
      'has been corrected',
    );
    expect(await listTodos(desk.finance)).toEqual([]);
  }

  test('with a relief given twice bill it again', async () => {
    const desk = await ourInvoice();
    await desk.concede(desk.invoice, '30');
    await desk.credit(desk.invoice.id, '30', true);
    expect(await desk.nextTotal()).toBe('570.00');
    await asReleased(desk, 'update invoices set in_addition = null');
    await correct(desk, 'INV-2027-00001 is relieved of 30.00 EUR twice');
    await desk.close('2026-12');
    expect(await desk.account()).toMatchObject({ owed: '690.00', open: '690.00' });
  });

  test('with a won dispute that left the invoice payable lower it', async () => {
    const desk = await theirMonth();
    await desk.concede(await desk.receive('120'), '30');
    await asReleased(desk, 'delete from invoice_changes; delete from invoice_marks');
    await correct(desk, 'THEIRS-1 is approved for 30.00 EUR less');
    expect(await desk.toPay()).toEqual(['90']);
  });

  test('with a won dispute and a credit note that names no invoice count it once', async () => {
    const desk = await theirMonth();
    await desk.concede(await desk.receive('120'), '30');
    await desk.receive('30', { kind: 'credit' });
    const unlinked = `update invoices set credits_invoice_id = null, approved_total = total where kind = 'credit'`;
    await asReleased(desk, `delete from invoice_changes; delete from invoice_marks; ${unlinked}`);
    await correct(desk, 'THEIRS-1 has 30.00 EUR more of its credit notes linked');
    await desk.close('2026-11');
    expect(await desk.account()).toMatchObject({ owed: '-90.00', open: '-90.00', awaiting: '0.00' });
  });

  test('with a credit note for more than was invoiced cut it down', async () => {
    const desk = await theirMonth();
    await desk.receive('120');
    await desk.receive('100', { kind: 'credit' });
    await asReleased(
      desk,
      `update invoices set credits_invoice_id = null, subtotal = 500, total = 500, approved_total = 500 where kind = 'credit'`,
    );
    await correct(desk, 'credits 380.00 EUR more than was ever invoiced');
    expect((await desk.account()).open).toBe('0.00');
  });
});
