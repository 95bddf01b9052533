import { sql } from 'drizzle-orm';
import { expect, test, vi } from 'vitest';
import { invoiceAllocations } from '@/db/schema/settlement';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { fingerprintOf } from '@/lib/core/errors/require-as-shown';
import { Pdf } from '@/lib/core/io/pdf/pdf';
import { getStatement, listStatements } from '@/lib/settlement/statements/statements';
import { createBooks, type TestPartner } from '@/lib/settlement/testing/books';
import { approveInvoice } from './approve-invoice';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { remainingLines } from './credit-lines';
import { discardDraft } from './discard-draft';
import { draftCreditNote } from './draft-credit-note';
import { enterPartnerInvoice } from './enter-partner-invoice';
import { getInvoice, getInvoiceFile } from './get-invoice';
import { importPartnerInvoice } from './import-partner-invoice';
import { listInvoices } from './list-invoices';
import { readUbl } from './documents/read-ubl';
import { sendBackInvoice } from './send-back-invoice';
import { submitInvoice } from './submit-invoice';

async function closedOctober(partners: TestPartner[] = [{ code: 'DEUONE' }], taxes = '20.01') {
  const books = await createBooks(partners);
  for (const { code } of partners) await books.bill({ partner: code, charges: '100.03', taxes });
  await books.bill({ direction: 'outbound', charges: '50', taxes: '10', disputed: '12' });
  const ids = (await closeMonth(books.as('finance'), { period: '2026-10' })).invoices.map((invoice) => invoice.id);
  const approve = async (invoiceId: number, ctx: Context = books.as('finance')) =>
    approveInvoice(ctx, { invoiceId, fingerprint: (await getInvoice(ctx, invoiceId)).fingerprint });
  const issue = async (invoiceId: number) => {
    await submitInvoice(books.as('manager'), { invoiceId });
    return approve(invoiceId);
  };
  const xmlOf = async (id: number) => (await getInvoiceFile(books.as('finance'), id, 'xml')).body.toString();
  return { ...books, ids, id: ids[0], approve, issue, xmlOf };
}

test('approval needs a second person in finance, and the figures that they saw', async () => {
  const { as, id: invoiceId, approve } = await closedOctober();
  await expect(approve(invoiceId)).rejects.toThrow('it is a draft');
  await submitInvoice(as('finance'), { invoiceId });
  await expect(approve(invoiceId, as('finance'))).rejects.toThrow('someone else must approve');
  await expect(approve(invoiceId, as('manager'))).rejects.toThrow('role');

  const seen = await getInvoice(as('admin'), invoiceId);
  await sendBackInvoice(as('admin'), { invoiceId, comment: 'Add their order number' });
  await submitInvoice(as('finance'), { invoiceId, note: 'Order 4711' });
  await expect(approveInvoice(as('admin'), { invoiceId, fingerprint: seen.fingerprint })).rejects.toThrow(
    'changed since you opened it',
  );
  expect(await approve(invoiceId, as('admin'))).toMatchObject({
    number: 'INV-2027-00001',
    issueDate: '2027-01-05',
    dueDate: '2027-02-04',
    note: 'Order 4711',
  });
  expect((await getInvoice(as('admin'), invoiceId)).history.map((step) => step.comment ?? step.step)).toEqual([
    'drafted when the month was closed',
    'submitted for approval',
    'Add their order number',
    'submitted for approval',
    'approved and issued',
  ]);
});

test('a step is refused once the document, or what is left to credit, is not as it was shown', async () => {
  const { as, id, issue } = await closedOctober();
  await issue(id);
  const { invoice } = await getInvoice(as('finance'), id);
  const part = {
    invoiceId: id,
    reason: 'Goodwill',
    amounts: ['10'],
    shown: fingerprintOf(remainingLines(invoice, [])),
  };
  const { id: invoiceId } = await draftCreditNote(as('finance'), part);
  await expect(draftCreditNote(as('manager'), part)).rejects.toThrow('left to credit changed');

  const look = async () => ({ invoiceId, shown: (await getInvoice(as('finance'), invoiceId)).fingerprint });
  const draft = await look();
  await submitInvoice(as('manager'), draft);
  const submitted = { ...(await look()), comment: 'Too much' };
  await sendBackInvoice(as('finance'), submitted);
  await expect(submitInvoice(as('manager'), draft)).rejects.toThrow('document changed');
  await expect(discardDraft(as('manager'), draft)).rejects.toThrow('document changed');
  await submitInvoice(as('manager'), { ...(await look()), note: 'Agreed by letter' });
  await expect(sendBackInvoice(as('admin'), submitted)).rejects.toThrow('document changed');
});

test('numbers have no gap or repeat under parallel approvals and rollbacks', async () => {
  const { as, ids, approve } = await closedOctober([1, 2, 3, 4, 5, 6].map((number) => ({ code: `DEU00${number}` })));
  for (const invoiceId of ids) await submitInvoice(as('manager'), { invoiceId });
  const rolledBack = (id: number) =>
    inTransaction(as('finance'), async (tx) => {
      await approve(id, tx);
      throw new Error('rolled back');
    });
  await Promise.allSettled(ids.flatMap((id) => [rolledBack(id), approve(id), approve(id)]));
  const numbers = (await listInvoices(as('finance'))).map((invoice) => invoice.number).sort();
  expect(numbers).toEqual([1, 2, 3, 4, 5, 6].map((number) => `INV-2027-0000${number}`));
});

test('the database keeps an issued invoice as it is, and its credits within it', async () => {
  const { as, id, issue } = await closedOctober();
  await expect(discardDraft(as('finance'), { invoiceId: id })).rejects.toThrow('cannot be discarded');
  await issue(id);
  const credit = await draftCreditNote(as('finance'), { invoiceId: id, reason: 'In full' });
  const { db } = as('admin');
  for (const change of [
    sql`update invoices set note = 'x' where id = ${id}`,
    sql`delete from invoices where id = ${id}`,
    sql`truncate invoices cascade`,
  ]) {
    await expect(db.execute(change)).rejects.toMatchObject({ cause: { code: '23001' } });
  }
  const inflate = sql`update invoices set subtotal = subtotal + 0.01, total = total + 0.01 where id = ${credit.id}`;
  await expect(db.execute(inflate)).rejects.toMatchObject({ cause: { code: '23514' } });
});

test("a credit note keeps its invoice's rate, and two at once do not repeat each other", async () => {
  const { as, id, issue, xmlOf } = await closedOctober([{ code: 'JPNONE', terms: { paymentCurrency: 'JPY' } }]);
  const invoice = await issue(id);
  const attempts = await Promise.allSettled(
    [1, 2].map(() => draftCreditNote(as('finance'), { invoiceId: id, reason: 'In full' })),
  );
  const drafts = attempts.flatMap((attempt) => (attempt.status === 'fulfilled' ? [attempt.value] : []));
  expect(drafts).toMatchObject([{ rate: '170.500000', total: '20467' }]);
  expect(await issue(drafts[0].id)).toMatchObject({ number: 'CN-2027-00001' });
  expect(readUbl(await xmlOf(drafts[0].id))).toMatchObject({
    kind: 'credit',
    creditsNumber: invoice.number,
    total: '20467',
  });
  expect(await listInvoices(as('finance'), { id })).toMatchObject([
    { state: 'credited', balance: { outstanding: '0' } },
  ]);
});

test.each([
  ['JPY', '17055', '3412', '20467', '20,467 JPY'],
  ['KWD', '35.711', '7.144', '42.855', '42.855 KWD'],
])(
  '%s keeps its own places in the list, the detail, the XML and the PDF',
  async (paymentCurrency, subtotal, tax, total, printed) => {
    const { as, id, issue, xmlOf } = await closedOctober([{ code: 'DEUONE', terms: { paymentCurrency } }]);
    const table = vi.spyOn(Pdf.prototype, 'table');
    await issue(id);
    expect(table.mock.lastCall?.[1].at(-1)).toMatchObject({ cells: ['Total', '', printed] });
    expect(await listInvoices(as('finance'))).toMatchObject([{ subtotal, tax, total }]);
    expect((await getInvoice(as('finance'), id)).invoice).toMatchObject({ total, lines: [{ amount: subtotal }] });
    const xml = await xmlOf(id);
    expect(xml).toContain(`<cbc:PayableAmount currencyID="${paymentCurrency}">${total}</cbc:PayableAmount>`);
    // Neither can claim EN 16931: the yen tax is a whole unit off its rate, and the dinar has three places.
    expect(xml).not.toContain('en16931');
  },
);

test.each([
  ['S', {}, '20.01'],
  ['AE', { taxes: [], reverseCharge: true }, '0'],
  ['O', { taxes: [] }, '0'],
])('tax category %s follows EN 16931, and a name stays text', async (category, inbound, taxes) => {
  const name = 'Süd & <Nord> 通信';
  const { id, issue, xmlOf } = await closedOctober([{ code: 'DEUONE', name, inbound }], taxes);
  await issue(id);
  const xml = await xmlOf(id);
  expect(xml).toContain('urn:cen.eu:en16931:2017');
  expect(xml).toMatch(new RegExp(`<cac:TaxCategory>\\s*<cbc:ID>${category}<`));
  expect(readUbl(xml)).toMatchObject({ customer: { names: [name] }, periodStart: '2026-10-01', subtotal: '100.03' });
});

test('an invoice goes from issued through part paid and overdue to paid', async () => {
  const { as, id, issue } = await closedOctober();
  await issue(id);
  const stateOn = async (day: string) => (await listInvoices(as('finance', null, `${day}T23:59:59Z`)))[0].state;
  const pay = (amount: string) =>
    as('admin').db.insert(invoiceAllocations).values({ invoiceId: id, kind: 'payment', amount, paidOn: '2027-01-10' });
  expect(await stateOn('2027-01-05')).toBe('issued');
  await pay('120.03');
  expect([await stateOn('2027-02-04'), await stateOn('2027-02-05')]).toEqual(['part-paid', 'overdue']);
  await pay('0.01');
  expect(await stateOn('2027-02-05')).toBe('paid');
});

test("a partner sees neither our drafts nor another partner's documents", async () => {
  const { as, ids, issue } = await closedOctober([{ code: 'DEUONE' }, { code: 'DEUTWO' }]);
  const partner = as('partner', 'DEUONE');
  await expect(getInvoiceFile(partner, ids[0], 'pdf')).rejects.toThrow('no such invoice');
  for (const id of ids) await issue(id);
  await draftCreditNote(as('finance'), { invoiceId: ids[0], reason: 'Still a draft' });
  expect((await listInvoices(partner)).map((invoice) => invoice.id)).toEqual([ids[0]]);
  expect(await getInvoice(partner, ids[0])).toMatchObject({
    credits: [],
    history: [],
    invoice: { approvedByName: null },
  });
  await expect(getInvoiceFile(partner, ids[1], 'xml')).rejects.toThrow('no such invoice');
  await expect(getStatement(partner, (await listStatements(as('finance'), '2026-10'))[1].id)).rejects.toThrow(
    'no such',
  );
});

const THEIRS = {
  partner: 'DEUONE',
  period: '2026-10',
  number: 'R-1',
  issueDate: '2026-11-03',
  subtotal: '60',
  tax: '12',
};

test("a partner's invoice is approved for its undisputed part, and a second one for nothing more", async () => {
  const { as, approve } = await closedOctober();
  const enter = async (changes: object) =>
    (await enterPartnerInvoice(as('manager'), { ...THEIRS, ...changes })).invoice.id;
  const first = await enter({});
  expect((await getInvoice(as('finance'), first)).comparison).toMatchObject({
    accepted: '60.00',
    inDispute: '12.00',
    undisputed: '60.00',
  });
  expect(await approve(first)).toMatchObject({ total: '72.00', approvedTotal: '60.00', dueDate: '2026-12-03' });
  expect(await approve(await enter({ number: 'R-2' }))).toMatchObject({ approvedTotal: '0.00' });
  await expect(enter({ subtotal: '61' })).rejects.toThrow('with other figures: 72.00 EUR');
  await expect(approve(await enter({ number: 'R-3', period: '2026-11' }))).rejects.toThrow('Close November 2026 first');
  await expect(approve(await enter({ number: 'R-4', currency: 'USD' }))).rejects.toThrow(
    'agreed payment currency is EUR',
  );

  const credit = await enter({ kind: 'credit', number: 'G-1', creditsNumber: 'R-1', subtotal: '15', tax: '3' });
  expect(await approve(credit)).toMatchObject({ approvedTotal: '6.00' });
  expect(await listInvoices(as('finance'), { id: first })).toMatchObject([{ balance: { outstanding: '54.00' } }]);
});

test("a partner's UBL is imported once, only from that partner, and a strange account is pointed out", async () => {
  const { as, id, issue, xmlOf } = await closedOctober([{ code: 'DEUONE' }, { code: 'DEUTWO' }]);
  await issue(id);
  const ours = await xmlOf(id);
  const xml = ours.replace(
    /Accounting(Supplier|Customer)Party/g,
    (_, role) => `Accounting${role === 'Supplier' ? 'Customer' : 'Supplier'}Party`,
  );
  const bring = (text: string, ctx: Context = as('finance')) =>
    importPartnerInvoice(ctx, { name: 'invoice.xml', xml: text });
  await expect(bring(ours)).rejects.toThrow('addressed to Network DEUONE');
  await expect(bring(xml, as('partner', 'DEUTWO'))).rejects.toThrow('only your own');
  await expect(bring(xml.replace('>120.04<', '>120,04<'))).rejects.toThrow(
    /TaxInclusiveAmount on line \d+ is not an amount/,
  );
  await expect(bring(xml.slice(0, 900))).rejects.toThrow('XML is broken');

  expect(await bring(xml, as('partner', 'DEUONE'))).toMatchObject({ outcome: 'taken', partner: 'DEUONE' });
  expect(await bring(xml)).toMatchObject({ outcome: 'repeat' });
  expect(await listInvoices(as('finance'), { direction: 'outbound' })).toMatchObject([
    {
      state: 'submitted',
      period: '2026-10',
      total: '120.04',
      note: expect.stringContaining('not the account on record'),
    },
  ]);
});
