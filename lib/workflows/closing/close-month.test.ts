import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { adjustments } from '@/db/schema/settlement';
import { positions } from '@/lib/settlement/books/positions';
import { postAdjustment, postManualAdjustment } from '@/lib/settlement/adjustments/post-adjustment';
import { listStatements, statementOutcome } from '@/lib/settlement/statements/statements';
import { createBooks } from '@/lib/settlement/testing/books';
import { closeMonth, previewClose } from './close-month';
import { inTransaction } from '@/lib/core/auth/actor';

const [OCTOBER, NOVEMBER, DECEMBER] = ['2026-10', '2026-11', '2026-12'].map((period) => ({ period }));

test('the close makes what its preview showed, once, however many ask', async () => {
  const { as, bill } = await createBooks();
  await bill({ charges: '100', taxes: '20' });
  await bill({ direction: 'outbound', charges: '30', taxes: '6', disputed: '5' });
  const preview = await previewClose(as('finance'), OCTOBER);
  expect(preview.checklist.filter((item) => item.state !== 'done').map((item) => item.title)).toEqual([
    '30 days not cleared',
    '1 session in dispute',
  ]);

  const runs = await Promise.all([1, 2, 3].map(() => closeMonth(as('finance'), OCTOBER)));
  expect(runs.flatMap((run) => run.files.map((file) => file.name))).toEqual(['MCC_NLDSLFDEUONE_000001']);
  expect(runs.flatMap((run) => run.invoices)).toMatchObject([JSON.parse(JSON.stringify(preview.accounts[0].invoice))]);
  expect((await listStatements(as('finance'), '2026-10')).map(statementOutcome)).toEqual([
    'Network DEUONE pays Own Network 84.00 EUR',
  ]);
});

test('a close is refused if its preview has changed, but not for the day having turned', async () => {
  const { as, bill, rebill } = await createBooks();
  const file = await bill({ charges: '100', taxes: '20' });
  const look = async () => ({ ...OCTOBER, shown: (await previewClose(as('finance'), OCTOBER)).fingerprint });
  const adjustment = {
    ...OCTOBER,
    partner: 'DEUONE',
    direction: 'outbound',
    currency: 'EUR',
    charge: '1',
    reason: 'Agreed',
    shownClosed: false,
  } as const;
  for (const change of [
    () => rebill(file, { charges: '90', taxes: '18' }),
    () => bill({ direction: 'outbound', charges: '0', disputed: '5' }),
    () => postManualAdjustment(as('finance'), adjustment),
  ]) {
    const seen = await look();
    await change();
    await expect(closeMonth(as('finance'), seen)).rejects.toThrow('October 2026 changed while you were looking');
  }
  const { invoices } = await closeMonth(as('finance', null, '2027-01-06T00:01:00Z'), await look());
  expect(invoices).toMatchObject([{ total: '108.00' }]);
  await expect(postManualAdjustment(as('finance'), adjustment)).rejects.toThrow('was closed while you were looking');
});

test('a running month, a draft answer, a missing rate and a partner are each refused', async () => {
  const { as, bill } = await createBooks([{ code: 'JPNONE', terms: { paymentCurrency: 'JPY' } }]);
  await expect(closeMonth(as('finance', null, '2026-10-31T23:59:59Z'), OCTOBER)).rejects.toThrow('has not ended');
  await expect(closeMonth(as('partner', 'JPNONE'), OCTOBER)).rejects.toThrow('role');
  await bill({ charges: '1', day: '2026-11-02' });
  await expect(closeMonth(as('finance'), NOVEMBER)).rejects.toThrow('EUR to JPY for JPNONE');
  const id = await bill({ direction: 'outbound', charges: '1' });
  await as('admin').db.execute(sql`update clearing_files set answer_state = 'draft' where id = ${id}`);
  await expect(closeMonth(as('finance'), OCTOBER)).rejects.toThrow('1 draft answer must be released first');
  expect(await positions(as('finance'), OCTOBER)).toMatchObject([{ closed: false }]);
});

test('a change to a closed month counts once, in the next open month', async () => {
  const { as, bill, rebill } = await createBooks();
  const finance = as('finance');
  const file = await bill({ charges: '100', taxes: '20', disputed: '12' });
  await closeMonth(finance, OCTOBER);
  const frozen = await positions(finance, OCTOBER);

  await rebill(file, { charges: '110', taxes: '22' });
  await bill({ direction: 'outbound', charges: '5', taxes: '1' });
  expect(await positions(finance, OCTOBER)).toEqual(frozen);
  expect(await positions(finance, NOVEMBER)).toMatchObject([
    { receivable: '12.00', payable: '6.00', inbound: { adjustments: [{ originPeriod: '2026-10', pending: true }] } },
  ]);
  expect(await positions(finance, DECEMBER)).toMatchObject([{ net: '0.00' }]);

  const { invoices } = await closeMonth(finance, NOVEMBER);
  expect(invoices).toMatchObject([
    { total: '12.00', lines: [{ description: expect.stringContaining('October 2026') }] },
  ]);
  expect(await positions(finance, DECEMBER)).toMatchObject([{ receivable: '0.00', payable: '0.00' }]);

  await rebill(file, { charges: '100', taxes: '20' });
  expect(await positions(finance, DECEMBER)).toMatchObject([{ receivable: '-12.00', payable: '0.00' }]);
  expect((await closeMonth(finance, DECEMBER)).invoices).toMatchObject([
    { kind: 'credit', subtotal: '10.00', total: '12.00' },
  ]);
  expect(await finance.db.$count(adjustments)).toBe(3);
});

test('a late file is re-priced with the monthly terms of its month, in both directions', async () => {
  const monthly = { volume: { kind: 'balanced', balancedPrice: '1', unbalancedPrice: '4' } } as const;
  const { as, bill } = await createBooks([{ code: 'DEUONE', inbound: { monthly }, outbound: { monthly, taxes: [] } }]);
  await bill({ charges: '15000', taxes: '3000', megabytes: 3000 });
  await bill({ direction: 'outbound', charges: '10000', megabytes: 2000 });
  const { invoices, files } = await closeMonth(as('finance'), OCTOBER);
  expect(invoices).toMatchObject([
    { subtotal: '6000.00', tax: '1200.00', lines: [{ amount: '15000.00' }, { amount: '-9000.00' }] },
  ]);
  expect(files).toMatchObject([{ charges: '15000.00' }]);
  expect(await positions(as('finance'), NOVEMBER)).toMatchObject([{ receivable: '0.00', payable: '0.00' }]);

  await bill({ direction: 'outbound', charges: '2500', megabytes: 500 });
  expect(await positions(as('finance'), NOVEMBER)).toMatchObject([{ receivable: '-1800.00', payable: '500.00' }]);
});

test('a shortfall counts once the month has ended, and late traffic only fills it', async () => {
  const { as, bill } = await createBooks([
    { code: 'DEUONE', inbound: { taxes: [], monthly: { commitment: '10000' } } },
  ]);
  await bill({ charges: '9000' });
  expect(await positions(as('finance', null, '2026-10-20T00:00:00Z'), OCTOBER)).toMatchObject([
    { receivable: '9000.00' },
  ]);
  expect((await closeMonth(as('finance'), OCTOBER)).invoices).toMatchObject([{ total: '10000.00' }]);
  await bill({ charges: '1250' });
  expect(await positions(as('finance', null, '2026-11-20T00:00:00Z'), NOVEMBER)).toMatchObject([
    { receivable: '250.00' },
  ]);
});

test('a net below the threshold is carried until it passes it', async () => {
  const { as, bill } = await createBooks([{ code: 'DEUONE', terms: { nettingThreshold: '50' } }]);
  for (const { period } of [OCTOBER, NOVEMBER, DECEMBER]) {
    await bill({ direction: 'outbound', charges: '25', day: `${period}-10` });
    await closeMonth(as('finance'), { period });
  }
  const statements = await Promise.all(
    [OCTOBER, NOVEMBER, DECEMBER].map(({ period }) => listStatements(as('finance'), period)),
  );
  expect(statements.flat()).toMatchObject([
    { broughtForward: '0.00', amount: '-25.00', carriedTo: '2026-11' },
    { broughtForward: '-25.00', amount: '-50.00', carriedTo: null },
    { broughtForward: '0.00', amount: '-25.00', carriedTo: '2027-01' },
  ]);
});

test('an adjustment is taxed, needs a reason, and passes over a closed month', async () => {
  const { as } = await createBooks();
  const input = {
    ...OCTOBER,
    partner: 'DEUONE',
    direction: 'inbound',
    currency: 'EUR',
    charge: '-10.05',
    reason: 'Goodwill',
  } as const;
  await expect(postManualAdjustment(as('manager'), input)).rejects.toThrow('role');
  await expect(postManualAdjustment(as('finance'), { ...input, reason: ' ' })).rejects.toThrow('Say why');
  await expect(postManualAdjustment(as('finance'), { ...input, charge: '1.234' })).rejects.toThrow('2 decimal places');
  await expect(postManualAdjustment(as('finance'), { ...input, currency: 'USD' })).rejects.toThrow('cleared in USD');
  expect((await closeMonth(as('finance'), OCTOBER)).invoices).toEqual([]);
  expect(await postManualAdjustment(as('finance'), input)).toMatchObject({
    period: '2026-11',
    originPeriod: '2026-10',
    tax: '-2.01',
  });

  const amendment = { ...input, kind: 'amendment', origin: 'amendment:1', charge: '100' };
  await inTransaction(as('admin'), (tx) => postAdjustment(tx, amendment));
  expect(await positions(as('finance'), NOVEMBER)).toMatchObject([{ receivable: '107.94' }]);
});

test('the database refuses to change a closed month', async () => {
  const { as, bill } = await createBooks();
  await bill({ charges: '1' });
  await closeMonth(as('finance'), OCTOBER);
  for (const statement of [
    sql`delete from closed_periods`,
    sql`update netting_statements set amount = 0`,
    sql`update closed_figures set charges = 0`,
    sql`insert into adjustments (period, partner, direction, kind, currency, charge, tax, reason, created_at, created_by)
        values ('2026-10', 'DEUONE', 'inbound', 'manual', 'EUR', 1, 0, 'late', now(), 'nobody')`,
  ]) {
    await expect(as('admin').db.execute(statement)).rejects.toMatchObject({ cause: { code: '23001' } });
  }
});
