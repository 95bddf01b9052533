import { sql } from 'drizzle-orm';
import { writeXlsx } from 'hucre/xlsx';
import { expect, test } from 'vitest';
import { receiveBill } from '@/lib/clearing/receive/receive-bill';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { billed, inbound, setup, x5 } from '@/lib/clearing/testing/scenario';
import { saveDeal } from '@/lib/contracts/agreements/deals/edit-deal';
import { recordDealPaper } from '@/lib/contracts/agreements/deals/negotiate-deal';
import { exportOwnSetup } from '@/lib/contracts/agreements/export/export-setup';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { draftCreditNote } from '@/lib/settlement/invoices/draft-credit-note';
import { enterPartnerInvoice } from '@/lib/settlement/invoices/enter-partner-invoice';
import { getInvoice } from '@/lib/settlement/invoices/get-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { journal } from '@/lib/settlement/journal/journal';
import { partnerAccounts } from '@/lib/settlement/ledger/accounts';
import { planReminders } from '@/lib/settlement/mail/plan-reminders';
import { proposePayments } from '@/lib/settlement/orders/propose-payments';
import { importStatement } from '@/lib/settlement/payments/import-statement';
import { buildReport } from '@/lib/settlement/reports/build-report';
import { readReportView } from '@/lib/settlement/reports/report-view';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { workbookOf } from '@/lib/workflows/moving-in/testing/cells';
import { writeWorkbook } from '@/lib/workflows/moving-in/write-workbook';
import { desk } from '@/lib/workflows/taking-back/testing/desk';
import { checkFile } from './check-file';
import { inspectFile } from './inspect-file';

const PARTNER = 'DEU001';

async function install() {
  const d = await desk(setup());
  const finance = d.t.ctx('finance', null, '2026-11-05T10:00:00Z');
  return {
    ...{ ...d, finance },
    move: async (cells) => d.bring(await writeWorkbook(cells), undefined, 'move-in.xlsx'),
    approve: async (invoiceId: number) =>
      approveInvoice(finance, { invoiceId, fingerprint: (await getInvoice(finance, invoiceId)).fingerprint }),
    account: async () => (await partnerAccounts(d.ctx, PARTNER))[0],
    snapshot: async () => ({
      setup: await exportOwnSetup(d.ctx),
      sessions: await d.column(
        sql`select multi_session_id, partner, suspense from sessions union all select 'usage', partner, null from daily_usage order by 1, 2`,
      ),
      rows: await d.column(
        sql`select (select count(*) from invoices) a, (select count(*) from past_months) b, (select count(*) from sequence_starts) c, (select count(*) from invoice_counters) d`,
      ),
    }),
  };
}

const visit = (id: string) => inbound(id, { username: 'a@deu001.example' });

test('a check keeps nothing, the second import changes nothing, and a withdrawal leaves no trace', async () => {
  const d = await install();
  await d.ingest(visit('A'));
  const before = await d.snapshot();
  const bytes = await writeWorkbook(workbookOf(3));
  const checked = await checkFile(d.ctx, { name: 'a.xlsx', bytes });
  expect(checked.message).toBe(
    '3 partners, 3 agreements, 2 last numbers, 2 open invoices, 1 opening balance and 3 monthly totals, for a start in October 2026.',
  );
  expect(checked.notes).toContain('Partners owe us 140.00 EUR, and we owe them 1,040.50 EUR.');
  expect((await checkFile(d.finance, { name: 'a.xlsx', bytes })).message).toContain('only a roaming manager');
  expect(await d.snapshot()).toEqual(before);

  const first = await d.bring(bytes);
  const moved = await d.snapshot();
  expect(moved.sessions[0].trim()).toBe(`A ${PARTNER}`);
  expect([(await d.bring(bytes)).status, await d.snapshot()]).toEqual(['repeat', moved]);
  await d.verify();
  await d.withdraw(first);
  expect(await d.snapshot()).toEqual(before);
  await d.verify();
  expect((await d.bring(bytes)).status).toBe('taken');
});

test('files and invoices go on from the last numbers, and from then on the workbook stays', async () => {
  const d = await install();
  const cells = workbookOf(1);
  cells.sequences.push({ partner: 'THEMOP', flow: 'Received', prefix: 'dcc', last: 41 });
  const moved = await d.move(cells);
  await d.ingest(visit('A'));
  expect((await d.clear('2026-10-10')).map(({ name }) => name)).toContain('DCC_USUSUSDEU001_000731');
  await receiveBill(d.ctx, x5(43, [billed('B')]));
  expect(await d.column(sql`select ordinal, status from clearing_files where flow = 'received' order by 1`)).toEqual([
    '42 missing',
    '43 taken',
  ]);
  await releaseAllAnswers(d.ctx);

  const [{ id }] = (await closeMonth(d.ctx, { period: '2026-10' })).invoices;
  await submitInvoice(d.ctx, { invoiceId: id });
  expect(await d.approve(id)).toMatchObject({ number: 'INV-2026-00412', total: '0.55' });
  await d.verify();
  await expect(d.withdraw(moved)).rejects.toThrow('in use');
  expect((await d.move(cells)).status).toBe('repeat');
});

test('what was open is in the equation and the journal, and is paid, chased and credited like any invoice', async () => {
  const d = await install();
  const moved = await d.move(workbookOf(1));
  expect(await d.account()).toMatchObject({ owed: '-900.50', open: '-900.50', terms: { opening: '-900.50' } });
  expect(
    (await proposePayments(d.finance)).map(({ amount, obstacle }) => [amount, /closed/.test(obstacle ?? '')]),
  ).toEqual([['900.5', false]]);
  expect(new Set((await journal(d.ctx)).flatMap(({ postings }) => postings.map(({ account }) => account)))).toEqual(
    new Set(['Roaming receivables', 'Roaming payables', 'Opening balances']),
  );

  const theirs = {
    partner: PARTNER,
    kind: 'credit',
    number: 'TC-1',
    creditsNumber: 'T-9',
    period: '2026-09',
    issueDate: '2026-11-01',
  };
  await d.approve((await enterPartnerInvoice(d.ctx, { ...theirs, subtotal: '1040.50' })).invoice.id);
  const ours = (await listInvoices(d.ctx)).find(({ number }) => number === 'OLD-7');
  const credit = await draftCreditNote(d.ctx, { invoiceId: ours.id, total: '11', reason: 'An outage' });
  await submitInvoice(d.ctx, { invoiceId: credit.id });
  expect(await d.approve(credit.id)).toMatchObject({ tax: '1.00' });
  expect((await planReminders(d.finance))[0].invoices.map(({ amount }) => Number(amount))).toEqual([30, 99]);

  const entries = [{ date: '2026-11-04', amount: '99.00', currency: 'EUR', reference: 'OLD-7', bankReference: 'B1' }];
  await importStatement(d.finance, { kind: 'CSV', account: 'OURS', entries, warnings: [] }, 'bank.csv');
  expect(await d.account()).toMatchObject({ owed: '129.00', paid: '99.00', open: '30.00' });
  await d.verify();
  await expect(d.withdraw(moved)).rejects.toThrow('in use');
});

test('earlier totals count in reports and in a running deal, and are owed nowhere', async () => {
  const d = await install();
  await d.move(workbookOf(1));
  const volume = { kind: 'graduated', tiers: [{ upTo: 1000, price: '0.6' }, { price: '0.2' }] };
  const dealId = await saveDeal(d.ctx, {
    reference: 'D',
    partners: [PARTNER],
    direction: 'inbound',
    from: '2026-01',
    to: '2026-12',
    currency: 'EUR',
    volume,
  });
  await recordDealPaper(d.ctx, { dealId, signedBy: 'Them', scan: new File(['x'], 'a.pdf') });
  await d.ingest(visit('A'));
  await d.clear('2026-10-10');
  const { rows } = await buildReport(d.ctx, readReportView({ by: 'month' }, '2026-10'));
  // Its one megabyte is in the second tier already.
  expect(rows.map(({ key, revenue }) => `${key} ${revenue}`)).toEqual(['2026-09 600.00', '2026-10 0.20']);
  expect(await d.receivable('2026-09')).toBe('0.00');
});

test('every fault is listed at once by its cell, none follows from another, and nothing is taken', async () => {
  const d = await install();
  const before = await d.snapshot();
  const cells = workbookOf(4);
  Object.assign(cells.partners[1], { iban: 'DE00 1234', name: undefined });
  cells.partners[2].realms = 'them.example';
  cells.agreements[3].ourTax = 0.19;
  cells.tariffs.push(cells.tariffs[0], { ...cells.tariffs[0], partner: 'NOBODY' });
  cells.sequences[0].prefix = 'XYZ';
  Object.assign(cells.invoices[0], { open: 110.005, number: 'INV-2026-00500' });
  Object.assign(cells.invoices[1], { open: '1,040', dueDate: '03/04/2026' });
  cells.months[0].period = '2026-10';
  const { status, notes } = await d.move(cells);
  expect([status, await d.snapshot()]).toEqual(['refused', before]);
  expect(notes).toEqual(
    [
      /^Partners, row 3, column B \(Name\): Fill this in\.$/,
      /^Partners, row 3, column Q \(IBAN\).*fails its check/,
      /^Partners, row 4, column F.*belongs to Them/,
      /^Agreements, row 5, column N.*Write 19/,
      /^Tariffs, row 10, column C.*Row 2 has the same/,
      /^Tariffs, row 11, column A.*NOBODY is neither/,
      /^Sequences, row 2, column C.*DCC, DRC, DAC, MCC, MRC, MAC/,
      /^Open invoices, row 2, column C.*given out again/,
      /^Open invoices, row 2, column H.*2 decimal places/,
      /^Open invoices, row 3, column F.*YYYY-MM-DD/,
      /^Open invoices, row 3, column H.*can mean 1040 or 1.040/,
      /^Monthly totals, row 2, column A.*count twice/,
    ].map((fault) => expect.stringMatching(fault)),
  );
});

test('titles, date cells, other orders and columns left out are read; a misspelt name is a fault', async () => {
  const inspect = async (name: string, heading: string) =>
    inspectFile({
      name: 'a.xlsx',
      bytes: await writeXlsx({
        sheets: [
          { name: 'START', rows: [['Our move'], [], ['first month'], [new Date('2026-10-01')]] },
          {
            name,
            rows: [
              ['Balance', '# Remark', 'Currency', 'Partner', heading],
              ['(12.50)', 'Old', 'eur', 'themop', '5.10.2026'],
            ],
          },
        ],
      }),
    });
  expect(await inspect('opening_balances', 'DUE')).toMatchObject({
    start: [{ firstMonth: '2026-10' }],
    balances: [{ partner: 'THEMOP', currency: 'EUR', balance: '-12.50', dueDate: '2026-10-05' }],
  });
  await expect(inspect('Opening balances', 'Deu')).rejects.toThrow(/row 1, column E: .Deu. is no heading/);
  await expect(inspect('Opening balance', 'Due')).rejects.toThrow('no such sheet');
});
