import { expect, test } from 'vitest';
import { positions } from '@/lib/settlement/books/positions';
import { statementCsv } from '@/lib/settlement/statements/statement-documents';
import { listStatements, statementOutcome } from '@/lib/settlement/statements/statements';
import { createBooks } from '@/lib/settlement/testing/books';
import { importRates } from '@/lib/contracts/rates/import-rates';
import { listPegs } from '@/lib/contracts/rates/list-pegs';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { reviewInvoice } from './review-invoice';
import { enterPartnerInvoice } from './enter-partner-invoice';

// One euro buys 1.25 dollars or 170.5 yen on 23 September. The month is closed on 5 January.
const period = '2026-10';
const theirInvoice = { partner: 'DEUONE', number: 'A-1', period, issueDate: '2027-01-05' };

test('directions cleared in two currencies are each converted once, and net to one payment', async () => {
  const outbound = { fileCurrency: 'USD', paymentTermsDays: 10 };
  const { as, bill } = await createBooks([{ code: 'DEUONE', outbound }]);
  await bill({ charges: '100', taxes: '20' });
  await bill({ direction: 'outbound', currency: 'USD', charges: '50', taxes: '10' });
  expect(await positions(as('finance'), { period })).toMatchObject([
    { currency: 'EUR', receivable: '120.00', payable: '0.00' },
    { currency: 'USD', receivable: '0.00', payable: '60.00' },
  ]);
  const { files, invoices } = await closeMonth(as('finance'), { period });
  expect(files).toMatchObject([{ currency: 'EUR', charges: '100.00' }]);
  expect(invoices).toMatchObject([{ currency: 'EUR', total: '120.00' }]);
  const due = { dueDate: '2027-02-04', payableDueDate: '2027-01-15' };
  // 60 dollars are 48 euros.
  expect(await listStatements(as('finance'), period)).toMatchObject([
    { ...due, amount: '120.00', payments: [{ currency: 'EUR', amount: '72.00', setOff: '-48.00' }] },
    { ...due, payableRate: '0.800000', payments: [{ currency: 'EUR', amount: '72.00', setOff: '120.00' }] },
  ]);
  const { invoice } = await enterPartnerInvoice(as('finance'), { ...theirInvoice, subtotal: '40', tax: '8' });
  expect((await reviewInvoice(as('finance').db, invoice)).comparison).toMatchObject({ accepted: '48.00' });
});

test('directions paid in two currencies are not netted, and each has its own payment terms', async () => {
  const outbound = { paymentCurrency: 'JPY', paymentTermsDays: 10 };
  const { as, bill } = await createBooks([{ code: 'DEUONE', inbound: { paymentTermsDays: 45 }, outbound }]);
  await bill({ charges: '100', taxes: '20' });
  await bill({ direction: 'outbound', charges: '10', taxes: '2' });
  const { invoices } = await closeMonth(as('finance'), { period });
  expect(invoices).toMatchObject([{ currency: 'EUR', total: '120.00', paymentTermsDays: 45 }]);
  const [statement] = await listStatements(as('finance'), period);
  expect(statement).toMatchObject({ dueDate: '2027-02-19', payableDueDate: '2027-01-15' });
  expect(statementOutcome(statement)).toBe(
    'Network DEUONE pays Own Network 120.00 EUR, and Own Network pays Network DEUONE 2,046 JPY',
  );
  expect(await new Response(statementCsv(statement).body).text()).toMatch(/,EUR,,,120\.00\r?\n.*,JPY,,,-2046\r?\n$/);
  const { invoice } = await enterPartnerInvoice(as('finance'), { ...theirInvoice, subtotal: '1705', tax: '341' });
  expect(invoice).toMatchObject({ currency: 'JPY', dueDate: '2027-01-15' });
  expect((await reviewInvoice(as('finance').db, invoice)).comparison).toMatchObject({ accepted: '2046' });
});

test('each direction is converted at its own peg day, and our X4 keeps our decimal places', async () => {
  const outbound = { pegDay: 10, decimalPlaces: 4 };
  const { as, bill } = await createBooks([{ code: 'DEUONE', terms: { paymentCurrency: 'USD' }, outbound }]);
  await bill({ charges: '100' });
  await bill({ direction: 'outbound', charges: '10.0049' });
  expect(await listPegs(as('finance'), period)).toMatchObject([
    { pegDay: 10, state: 'missing' },
    { pegDay: 23, state: 'ready' },
  ]);
  await expect(closeMonth(as('finance'), { period })).rejects.toThrow('EUR to USD for DEUONE');
  await importRates(as('admin'), [{ date: '2026-09-10', base: 'EUR', quote: 'USD', rate: '2' }], 'test');
  const { files } = await closeMonth(as('finance'), { period });
  expect(files).toMatchObject([{ decimalPlaces: 2, charges: '100.00' }]);
  expect(await listStatements(as('finance'), period)).toMatchObject([
    { balance: '89.9951', receivableAmount: '125.00', payableAmount: '20.01', amount: '104.99' },
  ]);
});

test('volume balances against a direction that is cleared in another currency', async () => {
  const monthly = { volume: { kind: 'balanced', balancedPrice: '1', unbalancedPrice: '4' } } as const;
  const { as, bill } = await createBooks([
    { code: 'DEUONE', inbound: { monthly, taxes: [] }, outbound: { fileCurrency: 'USD' } },
  ]);
  await bill({ charges: '15000', megabytes: 3000 });
  await bill({ direction: 'outbound', currency: 'USD', charges: '1', megabytes: 2000 });
  expect((await positions(as('finance'), { period }))[0].receivable).toBe('6000.00');
});

test('a threshold is refused where there is no single net to carry', async () => {
  const partner = { code: 'DEUONE', terms: { nettingThreshold: '50' }, outbound: { paymentCurrency: 'USD' } };
  await expect(createBooks([partner])).rejects.toThrow('only where both directions have the same');
});
