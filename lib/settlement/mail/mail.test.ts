import { sql } from 'drizzle-orm';
import { afterEach, expect, test, vi } from 'vitest';
import { startMailbox } from '@/lib/core/notifications/testing/mailbox';
import { changeFinanceSettings } from '@/lib/settlement/books/finance-settings';
import { openDesk } from '@/lib/settlement/testing/finance-desk';
import { loadWorkRows } from '@/lib/workflows/closing/work-list';
import { listInvoiceMails, sendInvoices } from './invoice-mails';
import { mailInvoice } from './mail-invoice';
import { planReminders } from './plan-reminders';
import { pauseReminders, sendReminders } from './reminders';

afterEach(() => void vi.unstubAllEnvs());

const CONTACTS = [
  { name: 'Desk', role: 'Billing', email: 'billing@one.example' },
  { name: 'Office', role: 'Accounts payable', email: 'ap@one.example' },
  { name: 'NOC', role: 'Operations', email: 'noc@one.example' },
];

/** Our invoice of 600 EUR falls due on 4 February, and the partner's month is 120 EUR. */
async function issued(contacts = CONTACTS) {
  const desk = await openDesk();
  await desk.finance.db.execute(
    sql`update operators set profile = profile || ${JSON.stringify({ contacts })}::text::jsonb where role = 'partner'`,
  );
  await desk.bill({ charges: '500', taxes: '100' });
  await desk.bill({ direction: 'outbound', charges: '100', taxes: '20' });
  const [invoice] = await desk.close();
  const full = new Set<string>();
  const { url, mails } = await startMailbox((address) => full.has(address));
  vi.stubEnv('SMTP_URL', url);
  const tries = async () =>
    (await listInvoiceMails(desk.finance, [invoice.id])).map(({ recipient, failure }) => [recipient, failure]);
  return { ...desk, invoice, full, mails, tries, on: (day: string) => desk.as('admin', null, `${day}T08:00:00Z`) };
}

test('an invoice reaches each billing contact once, with its documents, and a failure is shown and retried', async () => {
  const { as, invoice, full, mails, tries } = await issued();
  full.add('ap@one.example');
  await expect(mailInvoice(as('admin'), invoice.id)).rejects.toThrow('Mailbox full');
  expect(await tries()).toEqual([
    ['billing@one.example', null],
    ['ap@one.example', expect.stringContaining('Mailbox full')],
  ]);
  full.clear();
  await mailInvoice(as('admin'), invoice.id);
  expect(mails.map(({ to }) => to)).toEqual(['billing@one.example', 'ap@one.example']);
  expect(mails[0].content.match(/(?<=filename=)\S+/g)).toEqual([
    'INV-2027-00001.pdf',
    'INV-2027-00001.xml',
    'NET-2026-10-DEUONE.pdf',
    'NET-2026-10-DEUONE.csv',
  ]);
});

test('without a billing contact it says why not, and the work list has the exception', async () => {
  const { as, finance, invoice, tries } = await issued(CONTACTS.slice(2));
  await mailInvoice(as('admin'), invoice.id);
  expect(await tries()).toEqual([[null, expect.stringContaining('no billing contact')]]);
  await expect(sendInvoices(finance, [invoice.id])).rejects.toThrow('no billing contact');
  expect(await loadWorkRows(finance, '2026-10')).toMatchObject([
    { stage: 'issued', exceptions: [{ text: expect.stringContaining('Not sent') }] },
  ]);
});

test('reminders keep to the schedule, leave out disputes and the partner’s own month, and can be paused', async () => {
  const desk = await issued(CONTACTS.slice(0, 1));
  const sentBy = async (day: string) => sendReminders(desk.on(day)).then(() => desk.mails.length);
  await desk.dispute(desk.invoice, '80');
  expect(await planReminders(desk.on('2027-02-04'))).toEqual([]);
  expect(await sentBy('2027-02-11')).toBe(0);
  await changeFinanceSettings(desk.finance, { reminderDays: ['21', '7', '30'] });
  expect(await planReminders(desk.on('2027-02-05'))).toMatchObject([
    { nextOn: '2027-02-11', invoices: [{ amount: '400.00', disputed: '80.00', setOff: '120.00' }] },
  ]);
  expect([await sentBy('2027-02-10'), await sentBy('2027-02-11'), await sentBy('2027-02-12')]).toEqual([0, 1, 1]);
  expect(desk.mails[0].content).toContain('Subject: Reminder from Own Network: INV-2027-00001 is overdue');

  await pauseReminders(desk.finance, { partner: 'DEUONE', reason: 'In talks' });
  expect(await sentBy('2027-02-25')).toBe(1);
  await pauseReminders(desk.finance, { partner: 'DEUONE', reason: null });
  expect([await sentBy('2027-03-20'), await sentBy('2027-03-21')]).toEqual([2, 2]);
  await desk.bank('600', 'Roaming', { date: '2027-03-20' });
  expect((await planReminders(desk.on('2027-03-21')))[0].obstacle).toContain('may be its payment');
  await desk.bank('400', desk.invoice.number!);
  expect(await planReminders(desk.on('2027-03-21'))).toEqual([]);
});
