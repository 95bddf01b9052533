import { expect, test } from 'vitest';
import { documentText } from '@/e2e/support/document-text';
import { answerSelfBill } from '@/lib/clearing/answering/answer-self-bill';
import { disputeSessions } from '@/lib/clearing/disputes/open-case';
import { abroad, partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { getFile } from '@/lib/clearing/visibility/visible-files';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { add, sum } from '@/lib/core/money/decimal';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { discardDraft } from '@/lib/settlement/invoices/discard-draft';
import { readUbl } from '@/lib/settlement/invoices/documents/read-ubl';
import { getInvoice, getInvoiceFile } from '@/lib/settlement/invoices/get-invoice';
import { listInvoices } from '@/lib/settlement/invoices/list-invoices';
import { listDueInvoices } from '@/lib/settlement/invoices/own-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { closeChecklist } from '@/lib/workflows/closing/close-checklist';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { runSchedule } from '@/lib/workflows/schedule/run-schedule';
import { reopenMonth } from '@/lib/workflows/taking-back/reopen-month';
import { detail } from '@/lib/workflows/taking-back/testing/desk';
import { clearDay } from './clear-day';
import { releaseAllAnswers } from './release-answer';

async function selfBilling(terms = {}) {
  const d = await partnerDesk({ theirs: { selfBilling: true, ...terms } });
  await d.t.addUsers();
  const selfBill = async (day, ctx = d.ctx) => (await clearDay(ctx, { day })).selfBilled[0]?.bill;
  const theirs = (period) => listInvoices(d.ctx, { period, direction: 'outbound' });
  async function issue(period, time) {
    const [{ id }] = await theirs(period);
    await submitInvoice(d.at(time, 'manager'), { invoiceId: id });
    const finance = d.at(time, 'finance');
    return approveInvoice(finance, { invoiceId: id, fingerprint: (await getInvoice(finance, id)).fingerprint });
  }
  return { ...d, selfBill, theirs, issue };
}

test('we bill each of our sessions once, and the partner accepts or corrects that', async () => {
  const d = await selfBilling({ acceptedAfterDays: 5 });
  await d.bring(detail(abroad('A'), abroad('B'), abroad('C', { end: '2026-10-11T08:00:00' })));
  const first = await d.selfBill('2026-10-10');
  await d.bring(detail(abroad('Late')));
  expect(await d.selfBill('2026-10-10')).toBeUndefined();
  const second = await d.selfBill('2026-10-11');
  expect(await d.selfBill('2026-10-12')).toBeUndefined();
  expect([first, second].map(({ name, sessions }) => `${name} ${sessions}`)).toEqual([
    'DCC_THEMOPUSUSUS_000001 2',
    'DCC_THEMOPUSUSUS_000002 2',
  ]);
  expect(await getFile(d.partner, first.id)).toMatchObject({ state: 'awaited', acceptedOn: '2026-11-11' });

  await answerSelfBill(d.partner, { fileId: first.id, objection: 'B was larger.' });
  await runSchedule(d.at('2026-11-11T01:00:00Z'));
  expect([(await d.reload(first)).consent, (await d.reload(second)).consent]).toEqual(['disputed', 'accepted']);
  expect((await closeChecklist(d.ctx, { period: '2026-10' })).at(-1)).toMatchObject({
    key: 'self-billing',
    state: 'warning',
  });
  expect((await d.bill(table([row('C', { megabytes: 9 })]), '2026-10-11')).message).toContain('accepted in full');

  await d.bill(table([row('A'), row('B', { megabytes: 3 })]));
  await releaseAllAnswers(d.ctx);
  expect(await d.position('outbound')).toEqual({ owed: '3.30', disputed: '3.30' });
  expect(await d.selfBill('2026-10-13')).toBeUndefined();
  await expect(answerSelfBill(d.partner, { fileId: first.id })).rejects.toThrow('does not wait');
  await d.verify();
});

test('a barred subscriber’s sessions wait for a manager, unseen by the partner', async () => {
  const d = await selfBilling();
  await d.bring('barred subscriber,since\nb@us.example,2026-10-01T00:00:00Z\n');
  await d.bring(detail(abroad('A')));
  const { id } = await d.selfBill('2026-10-10');
  expect(await getFile(d.partner, id)).toMatchObject({ state: 'checking', rejectedSessions: 0 });
  expect(await d.verdicts({ id })).toEqual(['A NOT_AUTHORIZED open']);
});

test('the close drafts the partner’s invoice, and the next one takes a later change into account', async () => {
  const d = await selfBilling();
  await d.bring(detail(abroad('A', { megabytes: 10 }), abroad('B', { megabytes: 20 })));
  const bill = await d.selfBill('2026-10-10');
  await closeMonth(d.ctx, { period: '2026-10' });
  await d.act(reopenMonth('2026-10'));
  expect(await d.theirs('2026-10')).toEqual([]);
  await closeMonth(d.ctx, { period: '2026-10' });
  expect(await listInvoices(d.partner)).toEqual([]);
  expect(await listDueInvoices(d.partner)).toEqual([]);
  await expect(discardDraft(d.ctx, { invoiceId: (await d.theirs('2026-10'))[0].id })).rejects.toThrow(
    'only for one that the partner',
  );

  const invoice = await d.issue('2026-10', '2026-11-05T11:00:00Z');
  expect(invoice).toMatchObject({
    number: 'SB-THEMOP-INV-2026-00001',
    total: '33.00',
    approvedTotal: '33.00',
    dueDate: '2026-12-05',
  });
  const xml = String((await getInvoiceFile(d.partner, invoice.id, 'xml')).body);
  expect(xml).toContain('<cbc:InvoiceTypeCode>389<');
  expect(readUbl(xml)).toMatchObject({ supplier: { names: ['Them'] }, customer: { names: ['Us'] }, total: '33.00' });
  expect(await documentText((await getInvoiceFile(d.partner, invoice.id, 'pdf')).body)).toMatch(
    /Self-billed invoice SB-[^]*Self-billing: the customer/,
  );
  expect((await d.bring(xml)).status).toBe('repeat');

  await disputeSessions(d.ctx, { fileId: bill.id, recordNumbers: [1], title: 'Fraud', reason: 'Cloned.' });
  await d.resolve(bill, 'withdrawn');
  await d.bring(detail(abroad('N', { end: '2026-11-03T10:00:00', megabytes: 50 })));
  await d.selfBill('2026-11-03');
  await runPendingJobs(d.ctx, d.t.url);
  await closeMonth(d.at('2026-12-02T10:00:00Z'), { period: '2026-11' });
  await d.issue('2026-11', '2026-12-02T11:00:00Z');
  const standing = async (period) =>
    (await d.theirs(period)).map(({ total, balance, unapproved }) => [
      total,
      add(balance.outstanding),
      add(unapproved),
    ]);
  expect([await standing('2026-10'), await standing('2026-11')]).toEqual([
    [['33.00', '33', '0']],
    [['44.00', '44', '0']],
  ]);
  await d.verify();
});

test('a month below zero gets a self-billed credit note', async () => {
  const d = await selfBilling();
  await d.bring(detail(abroad('A', { megabytes: 10 }), abroad('B', { megabytes: 20 })));
  const bill = await d.selfBill('2026-10-10');
  await closeMonth(d.ctx, { period: '2026-10' });
  await d.issue('2026-10', '2026-11-05T11:00:00Z');
  await disputeSessions(d.ctx, { fileId: bill.id, recordNumbers: [1], title: 'Fraud', reason: 'Cloned.' });
  await d.resolve(bill, 'withdrawn');
  await runPendingJobs(d.ctx, d.t.url);
  await closeMonth(d.at('2026-12-02T10:00:00Z'), { period: '2026-11' });
  const credit = await d.issue('2026-11', '2026-12-02T11:00:00Z');
  expect(credit).toMatchObject({ kind: 'credit', number: 'SB-THEMOP-CN-2026-00001', total: '11.00' });
  const all = await listInvoices(d.ctx, { direction: 'outbound' });
  expect([
    sum(all.map(({ balance }) => balance?.outstanding ?? '0')),
    sum(all.map(({ unapproved }) => unapproved)),
  ]).toEqual(['22', '0']);
  expect(String((await getInvoiceFile(d.partner, credit.id, 'xml')).body)).toMatch(
    /TypeCode>261<[^]*SB-THEMOP-INV-2026-00001/,
  );

  // The credit note now belongs to October, so November can be closed again, and must not credit it twice.
  await d.act(reopenMonth('2026-11'));
  await closeMonth(d.at('2026-12-03T10:00:00Z'), { period: '2026-11' });
  expect(await d.theirs('2026-11')).toEqual([]);
  await d.verify();
});
