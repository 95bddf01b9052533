import { expect, onTestFinished, test, vi } from 'vitest';
import { users } from '@/db/schema/auth';
import { disputeCases } from '@/db/schema/disputes';
import { syncAllCases } from '@/lib/clearing/disputes/cases/sync-cases';
import { makeMove } from '@/lib/clearing/disputes/make-move';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { billed, outbound, scenario } from '@/lib/clearing/testing/scenario';
import { saveDeal } from '@/lib/contracts/agreements/deals/edit-deal';
import { recordDealPaper } from '@/lib/contracts/agreements/deals/negotiate-deal';
import { setGroup } from '@/lib/contracts/partners/set-group';
import { Forbidden } from '@/lib/core/errors/refusal';
import { startMailServer } from '@/lib/core/notifications/testing/mail-server';
import { totalsOf } from '@/lib/settlement/books/figures';
import { invoiceLedger } from '@/lib/settlement/ledger/invoice-ledger';
import { nettingReport } from '@/lib/settlement/netting/netting-report';
import { buildReport, missingRatesOf } from '@/lib/settlement/reports/build-report';
import { loadConduct } from '@/lib/settlement/reports/checking';
import { mailReports, startReportMail, stopReportMail } from '@/lib/settlement/reports/mail-reports';
import { exportReport } from '@/lib/settlement/reports/report-list';
import { readReportView } from '@/lib/settlement/reports/report-view';
import { openDesk } from '@/lib/settlement/testing/finance-desk';

async function books() {
  const desk = await openDesk([
    { code: 'DEUONE', inbound: { monthly: { flatFee: '10' } } },
    { code: 'DEUTWO' },
    {
      code: 'JPNONE',
      terms: { fileCurrency: 'JPY', paymentCurrency: 'JPY', decimalPlaces: 2 },
      inbound: { iotCurrency: 'EUR' },
    },
  ]);
  const manager = desk.as('manager');
  await desk.importRate('2026-10-23', 'JPY', '160');
  await setGroup(manager, { partners: ['DEUTWO', 'JPNONE'], group: 'Alliance' });
  const deal = {
    reference: 'D',
    partners: ['DEUTWO'],
    direction: 'inbound',
    from: '2026-10',
    to: '2026-11',
    currency: 'EUR',
    commitment: '80',
  };
  await recordDealPaper(manager, {
    dealId: await saveDeal(manager, deal),
    signedBy: 'Them',
    scan: new File(['x'], 'a.pdf'),
  });
  await desk.bill({ charges: '100', taxes: '20', megabytes: 20 });
  await desk.bill({ charges: '30', taxes: '6', megabytes: 6, direction: 'outbound', day: '2026-11-02' });
  await desk.bill({ partner: 'DEUTWO', charges: '50', taxes: '10', megabytes: 10 });
  for (const day of ['2026-10-02', '2026-11-02'])
    await desk.bill({ partner: 'JPNONE', currency: 'JPY', charges: '1000', taxes: '200', megabytes: 1, day });
  await desk.close('2026-10');
  const report = (address) =>
    buildReport(desk.finance, readReportView({ from: '2026-10', to: '2026-11', in: 'EUR', ...address }, '2027-01'));
  return { ...desk, report };
}

test('every way to cut a report has one total, which with tax is netting’s', async () => {
  const b = await books();
  const rowsBy = async (by: string) =>
    (await b.report({ by })).rows.map(({ key, revenue, cost }) => `${key} ${revenue} ${cost}`);
  // 1,000 yen at 170.5 and at 160.
  expect(await rowsBy('partner')).toEqual(['DEUONE 120.00 30.00', 'DEUTWO 80.00 0.00', 'JPNONE 12.12 0.00']);
  expect(await rowsBy('month')).toEqual(['2026-10 165.87 0.00', '2026-11 46.25 30.00']);
  expect(await rowsBy('country')).toEqual(['DE 200.00 30.00', 'JP 12.12 0.00']);
  expect(await rowsBy('group')).toEqual(['(none) 120.00 30.00', 'Alliance 92.12 0.00']);
  expect(await rowsBy('plan')).toEqual(['(monthly terms and adjustments) 50.00 0.00', 'Standard 162.12 30.00']);

  const { total, netted } = await b.report({});
  expect(total).toMatchObject({
    margin: '182.12',
    inboundBytes: '32000000',
    outboundSessions: 1,
    costPerMegabyte: '5.000000',
    before: null,
  });
  const netting = await nettingReport(b.finance, { from: '2026-10', to: '2026-11', currency: 'EUR' });
  expect(netted).toEqual(totalsOf(netting.total));
  expect((await b.report({ month: '2026-11', group: 'Alliance' })).total).toMatchObject({
    revenue: '36.25',
    before: { revenue: '55.87' },
  });
});

test('a missing rate is named, and stops a file; a partner gets no report', async () => {
  const b = await books();
  const report = await b.report({ in: 'USD' });
  expect(missingRatesOf(report)).toEqual(['EUR to USD for November 2026', 'JPY to USD for November 2026']);
  expect(() => exportReport(report)).toThrow('needs the rate from EUR to USD for November 2026');
  await expect(buildReport(b.as('partner', 'DEUONE'), report.view)).rejects.toThrow(Forbidden);
  expect(() => readReportView({ from: '2026-11', to: '2026-10' }, '2027-01')).toThrow('ends before it begins');
});

test('checking saves what was rejected and then given up', async () => {
  const s = await scenario();
  await s.ingest(outbound('A'));
  const file = await s.receive(
    1,
    ['A', 'B', 'C', 'D'].map((id) => billed(id)),
  );
  await releaseAnswer(s.ctx, file.id);
  await syncAllCases(s.ctx);
  for (const [record, outcome] of [
    [2, 'withdrawn'],
    [3, 'upheld'],
  ]) {
    const [{ id: caseId, version }] = await s.t.db.select().from(disputeCases);
    await makeMove(s.ctx, invoiceLedger, {
      caseId,
      version,
      kind: 'record',
      outcome,
      selection: { recordNumbers: [record] },
      note: 'By letter',
    });
  }
  await clearDay(s.t.ctx('admin', null, '2026-11-03T10:00:00Z'), { day: '2026-10-10' });
  expect(await loadConduct(s.ctx, await buildReport(s.ctx, readReportView({}, '2026-11')))).toMatchObject([
    { saved: '1.10', inDispute: '1.10', sessionsBilled: 4, sessionsRejected: 3, hoursToAnswer: 48, unanswered: 1 },
  ]);
});

test('a monthly report goes once, at the close or on the tenth, and says which', async () => {
  const b = await books();
  const mailbox = await startMailServer();
  onTestFinished(mailbox.close);
  vi.stubEnv('SMTP_URL', mailbox.url);
  const [{ id: userId }] = await b.finance.db
    .insert(users)
    .values({ email: 'a@own.example', name: 'Owner', role: 'manager', createdAt: new Date() })
    .returning();
  const owner = b.as('manager', null, '2026-10-20T00:00:00Z');
  await startReportMail(
    { ...owner, actor: { ...owner.actor, userId } },
    { from: '2026-05', to: '2026-05', in: 'EUR' },
    { recipients: ['board@own.example'] },
  );
  for (const [day, count] of [
    ['2026-10-31', 0],
    ['2026-11-02', 1],
    ['2026-11-20', 1],
    ['2026-12-09', 1],
    ['2026-12-10', 2],
  ]) {
    await mailReports(b.as('admin', null, `${day}T06:00:00Z`));
    expect(mailbox.mails, day).toHaveLength(count);
  }
  const [october, november] = mailbox.mails.map(({ content }) => content.replaceAll('=\r\n', ''));
  expect(october).toMatch(/Revenue 165.87 EUR[^]*report-by-partner-2026-10.xlsx/);
  expect([october, november].map((text) => text.includes('not closed yet'))).toEqual([false, true]);
  await expect(stopReportMail(b.finance, 1)).rejects.toThrow('whoever started it');
});
