import { expect, test } from 'vitest';
import { askNow } from '@/lib/core/requests/requests';
import { saveBankAccount } from '@/lib/settlement/books/finance-settings';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { approvingMany, lastRefused } from '@/lib/workflows/closing/requests';
import { loadApprovals } from './list-approvals';
import { sendBackInvoice } from './send-back-invoice';
import { submitInvoice, submitInvoices } from './submit-invoice';

test('the approver sees what is unusual, and each invoice is approved or refused by itself', async () => {
  const desk = await openDesk(['DEUAAA', 'DEUBBB', 'DEUCCC', 'DEUDDD'].map((code) => ({ code })));
  const { finance } = desk;
  for (const [partner, charges] of Object.entries({ DEUAAA: '110', DEUBBB: '200', DEUCCC: '100', DEUDDD: '100' })) {
    await desk.bill({ partner, charges: '100' });
    await desk.bill({ partner, charges, day: '2026-11-15' });
  }
  await desk.close();
  const ids = (await closeMonth(finance, { period: '2026-11' })).invoices.map(({ id }) => id);
  await submitInvoice(finance, { invoiceId: ids[2] });
  expect(await submitInvoices(desk.as('manager'), ids)).toBe(3);
  await desk.enter('7', { period: '2026-11' });

  const rows = await loadApprovals(finance);
  expect(rows.map(({ change, flags, mayApprove }) => [change, flags, mayApprove])).toEqual([
    ['10', [], true],
    [null, ['7.00 EUR more than our figure'], true],
    ['100', ['100% above the last months'], true],
    ['0', [], false],
    ['0', [], true],
  ]);
  const seen = rows
    .filter(({ comparison }) => !comparison)
    .map(({ invoice, fingerprint }) => ({ invoiceId: invoice.id, fingerprint }));
  await sendBackInvoice(finance, { invoiceId: ids[0], comment: 'Add their order' });
  await submitInvoice(desk.as('manager'), { invoiceId: ids[0], note: 'Order 1' });
  expect((await askNow(finance, approvingMany, { seen })).message).toBe('Approved 2 invoices. Not approved: 2.');
  expect(await lastRefused(finance)).toEqual([
    { invoiceId: ids[0], reason: expect.stringContaining('It has changed') },
    { invoiceId: ids[2], reason: expect.stringContaining('someone else must approve') },
  ]);

  await saveBankAccount(finance, { currency: 'EUR', iban: 'NL91ABNA0417164300' });
  expect((await loadApprovals(finance))[0].flags).toEqual(['Our bank account has changed']);
});
