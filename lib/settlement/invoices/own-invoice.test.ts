import { expect, test } from 'vitest';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { abroad, partnerDesk, row, table } from '@/lib/clearing/testing/tables';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { ownAccountLines } from '@/lib/settlement/journal/statement-of-account';
import { closeMonth } from '@/lib/workflows/closing/close-month';
import { detail } from '@/lib/workflows/taking-back/testing/desk';
import { partnerHome } from '@/lib/workflows/todos/partner-home';
import { approveInvoice } from './approve-invoice';
import { getInvoice, getInvoiceFile } from './get-invoice';
import { listDueInvoices, submitOwnInvoice } from './own-invoice';
import { sendBackInvoice } from './send-back-invoice';
import { submitInvoice } from './submit-invoice';

const pdf = (text) => new File([`%PDF-1.4 ${text}`], 'invoice.pdf');

test('a partner invoices from its statement, hears why it came back, and corrects it', async () => {
  const d = await partnerDesk();
  await d.t.addUsers();
  const { userId } = await inviteUser(d.ctx, {
    email: 'a@them.example',
    name: 'Desk',
    role: 'partner',
    partner: 'THEMOP',
  });
  const partner = { ...d.partner, actor: { ...d.partner.actor, userId } };
  const finance = d.at('2026-11-05T10:00:00Z', 'finance');
  await d.bring(detail(abroad('A', { megabytes: 1000 })));
  await d.bill(table([row('A', { megabytes: 1000 })]));
  await releaseAllAnswers(d.ctx);
  await closeMonth(d.ctx, { period: '2026-10' });
  const [due] = await listDueInvoices(partner);
  expect(due).toEqual({
    period: '2026-10',
    kind: 'invoice',
    currency: 'EUR',
    subtotal: '1000.00',
    tax: '100.00',
    total: '1100.00',
  });

  const stated = {
    ...due,
    partner: 'OTHERS',
    number: 'R-1',
    issueDate: '2026-11-05',
    subtotal: '2.000,00',
    pdf: pdf('first'),
  };
  await expect(submitOwnInvoice(partner, { ...stated, pdf: new File(['<html>'], 'a.pdf') })).rejects.toThrow(
    'not a PDF',
  );
  const { id, total } = (await submitOwnInvoice(partner, stated)).invoice;
  expect([total, (await submitOwnInvoice(partner, stated)).outcome]).toEqual(['2100.00', 'repeat']);
  expect(await listDueInvoices(partner)).toEqual([]);
  const correct = (ctx = partner) =>
    submitOwnInvoice(ctx, { ...stated, number: 'R-2', subtotal: '1050', pdf: pdf('second') }, id);
  await expect(correct()).rejects.toThrow('Only a document that was sent back');

  await sendBackInvoice(finance, { invoiceId: id, comment: 'Among ourselves', tellPartner: false });
  expect((await getInvoice(partner, id)).invoice).toMatchObject({ state: 'submitted', returnedComment: null });
  await submitInvoice(d.at('2026-11-05T10:00:00Z', 'manager'), { invoiceId: id });
  await sendBackInvoice(finance, { invoiceId: id, comment: 'Twice the statement', tellPartner: true });
  expect((await getInvoice(partner, id)).invoice).toMatchObject({
    state: 'draft',
    returnedComment: 'Twice the statement',
  });
  expect((await partnerHome(partner)).todos.map(({ title }) => title)).toContain('Correct 1 invoice that came back');
  await expect(correct(d.t.ctx('partner', 'OTHERS'))).rejects.toThrow('no such invoice');
  await correct();
  expect(String((await getInvoiceFile(finance, id, 'pdf')).body)).toContain('second');

  await approveInvoice(finance, { invoiceId: id, fingerprint: (await getInvoice(finance, id)).fingerprint });
  expect((await getInvoice(partner, id)).invoice).toMatchObject({
    number: 'R-2',
    approvedTotal: '1100.00',
    unapproved: '50.00',
  });
  const lines = await (await ownAccountLines(partner, {})).rows();
  expect(lines.map(({ description, balance }) => `${description} ${balance}`)).toEqual([
    'Your invoice for 2026-10 1100',
  ]);
  await d.verify();
});
