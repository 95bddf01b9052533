import { readFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { addMonths, dayOf, periodOf } from '@/lib/core/time/calendar';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { importText } from './support/partner-files';
import { queryPortal, type Portal } from './support/portal';

const PERIOD = addMonths(periodOf(new Date()), -1);

test.beforeEach(({ page }) => signInAs(page, 'finance'));

async function ourInvoice(portal: Portal, partner: string) {
  const query = `select id, number, currency, outstanding from invoices join invoice_balances on invoice_id = id
    where partner = '${partner}' and period = '${PERIOD}' and direction = 'inbound'`;
  return (await queryPortal<{ id: number; number: string; currency: string; outstanding: string }>(portal, query))[0];
}

/** Books an entry, and opens it. */
async function book(page: Page, portal: Portal, amount: string, currency: string, reference: string): Promise<void> {
  await importText(
    portal,
    'bank.csv',
    `Booking date,Amount,Currency,Reference\n${dayOf(new Date())},${amount},${currency},${reference}\n`,
  );
  const [{ id }] = await queryPortal<{ id: number }>(
    portal,
    'select max(id) as id from bank_entries where batch_id is null',
  );
  await page.goto(`/payments?entry=${id}`);
}

test('the work list opens on its exceptions, and a flagged invoice is approved once it is ticked', async ({ page }) => {
  await signInAs(page, 'approver');
  await page.goto(`/close?period=${PERIOD}`);
  const list = page.getByRole('table', { name: 'Work list' });
  await expect(page.getByRole('link', { name: /Exceptions/ })).toHaveAttribute('aria-current', 'true');
  await expect(list.getByRole('row', { name: /Sora Mobile/ })).toContainText('more than our figure');
  await page.getByRole('link', { name: /^Review/ }).click();
  await page.getByRole('searchbox').fill('Sora');
  const table = page.getByRole('table', { name: 'Invoices to approve' });
  await expect(table.locator('tbody tr')).toHaveCount(1);
  await submitDialog(await tickRows(table, 1), 'Approve', 'Approve');
  await expect(page.getByText('Approved 1 invoice.')).toBeVisible();
  await page.goto(`/invoices?period=${PERIOD}&partner=${DEMO_PARTNER}&side=received`);
  await expect(page.getByRole('table', { name: 'Invoices' })).toContainText('Approved in part');
});

test('a payment in dollars settles an invoice in yen, less withheld tax, and comes back', async ({ page, portal }) => {
  const invoice = await ourInvoice(portal, DEMO_PARTNER);
  const drawer = page.getByRole('dialog').first();
  await book(page, portal, '20.00', 'USD', invoice.number);
  await expect(drawer).toContainText('in another currency');
  await expect(drawer.getByRole('button', { name: 'Match', exact: true })).toBeEnabled();
  await drawer.getByLabel('What it settles').fill('2800');
  await drawer.getByLabel('Tax that the payer withheld').fill('200');
  await drawer.getByRole('button', { name: 'Match', exact: true }).click();
  await expect(drawer.getByRole('row', { name: /Tax withheld/ })).toContainText('200');
  await expect(drawer).toContainText(/Exchange (gain|loss)/);

  await book(page, portal, '-20.00', 'USD', 'Recalled');
  await submitDialog(page, 'A returned payment', 'Book the return');
  await expect(drawer).toContainText('Returns');
  expect((await ourInvoice(portal, DEMO_PARTNER)).outstanding).toBe(invoice.outstanding);
});

test('a dispute’s outcome is credited once, and the rest is written off by two people', async ({ page, portal }) => {
  const { id } = await ourInvoice(portal, DEMO_PARTNER);
  const main = page.getByRole('main');
  await queryPortal(
    portal,
    `insert into adjustments (period, partner, direction, kind, currency, charge, tax, origin_period, reason, created_at, created_by)
     select '${addMonths(PERIOD, 1)}', partner, direction, 'dispute', file_currency, -9, 0, period, 'Agreed', now(), 'Test' from invoices where id = ${id}`,
  );
  await page.goto(`/invoices/${id}`);
  await submitDialog(page, 'Credit the outcome', 'Draft the credit note', { Reason: 'As agreed' });
  await expect(main).toContainText('documents what a dispute or a later change has taken off already');
  await submitDialog(page, 'Submit for approval', 'Submit');
  const creditNote = page.url();
  await signInAs(page, 'approver');
  await page.goto(creditNote);
  await submitDialog(page, 'Approve and issue', 'Issue');

  await signInAs(page, 'finance');
  await page.goto(`/invoices/${id}`);
  await expect(page.getByRole('button', { name: 'Credit the outcome' })).toHaveCount(0);
  await submitDialog(page, 'Write off', 'Ask for approval', { Reason: 'Insolvent' });
  await expect(main).toContainText('asks to write off');
  await expect(page.getByRole('button', { name: 'Approve', exact: true })).toHaveCount(0);
  await signInAs(page, 'approver');
  await page.getByRole('link', { name: /Decide on a write-off/ }).click();
  await submitDialog(page, 'Approve', 'Approve');
  await expect(main).toContainText('is written off');

  await signInAs(page, 'partner');
  await page.getByRole('link', { name: 'Statement of account' }).click();
  await expect(main).toContainText('Written off');
  await page.goto(`/portal/invoices/${id}`);
  await expect(main).toContainText('Written off on');
  await expect(main).not.toContainText('Insolvent');
  await signInAs(page, 'finance');
  await page.goto(`/invoices/${id}`);
  await submitDialog(page, 'Reverse', 'Reverse');
  await expect(main).toContainText('Taken back on');
});

test('overpayments are refunded in a batch, and a file that has gone wrong is cancelled', async ({ page, portal }) => {
  const drawer = page.getByRole('dialog').first();
  for (const amount of ['11.00', '22.00']) {
    await book(page, portal, amount, 'EUR', 'Twice');
    await expect(drawer.getByRole('button', { name: 'Match', exact: true })).toBeEnabled();
    await drawer.getByLabel('Partner').selectOption('DEUELB');
    await drawer.getByRole('button', { name: 'Match', exact: true }).click();
    await drawer.getByRole('button', { name: 'Pay the rest back' }).click();
    await expect(drawer).toContainText('To pay back');
  }
  await page.goto('/payments/outgoing');
  await submitDialog(page, 'Make payment file', 'Make file');
  await queryPortal(portal, `update payment_orders set account = 'DE02120300000000202051' where amount = 11`);
  await page.reload();
  await expect(page.getByRole('main')).toContainText('which is no longer its account');
  await expect(page.getByRole('link', { name: 'pain.001' })).toHaveCount(0);
  await submitDialog(page, 'Cancel the file', 'Cancel its orders', { 'How you know': 'It was never sent' });
  await submitDialog(page, 'Make payment file', 'Make file');

  await book(page, portal, '-34.50', 'EUR', 'Collective');
  const dialog = await fillDialog(page, 'A batch of orders', 'Match the batch');
  for (const box of await dialog.getByLabel(/^PAY-/).all()) await box.uncheck();
  for (const amount of ['11', '22']) await dialog.getByLabel(`: ${amount}.00 EUR`).check();
  await dialog.getByLabel('the bank’s fee').check();
  await dialog.getByRole('button', { name: 'Match the batch' }).click();
  await expect(drawer).toContainText('-1.50 EUR');
  await page.goto('/payments?view=unapplied&q=Twice');
  await expect(page.getByRole('table', { name: 'Bank entries' })).toHaveCount(0);
});

test('reminders are scheduled, previewed, paused and resumed', async ({ page, portal }) => {
  // In the first days of a month, nothing in the demo is overdue yet.
  await queryPortal(
    portal,
    `set session_replication_role = replica; update invoices set due_date = due_date - 10 where period < '${PERIOD}'`,
  );
  const main = page.getByRole('main');
  await page.goto('/payments/reminders');
  await submitDialog(page, 'Set the schedule', 'Save', { 'Days after': '30, 3' });
  await expect(main).toContainText('They go 3, 30 days after');
  await submitDialog(page, 'Pause a partner', 'Pause', { Partner: DEMO_PARTNER, Reason: 'In talks' });
  await expect(main).toContainText('Paused for Sora Mobile');
  await page.getByRole('button', { name: 'Resume' }).click();
  await expect(main).not.toContainText('In talks');
  await page.getByRole('table', { name: 'Reminders' }).getByRole('link').first().click();
  await expect(page.getByRole('dialog')).toContainText('We have not received these payments.');
});

test("ageing leads to any partner's statement of account", async ({ page }) => {
  await page.goto('/payments/ageing');
  await page.getByLabel('Statement of account for').selectOption('BRAMAR');
  await page.getByRole('button', { name: 'Open', exact: true }).click();
  await expect(page).toHaveURL('/payments/accounts/BRAMAR');
});

test('our accounts and numbers are set, and the journal is handed over', async ({ page }) => {
  const main = page.getByRole('main');
  await page.goto('/payments/settings');
  await submitDialog(page, 'Add an account', 'Save', { Currency: 'GBP', IBAN: 'GB33BUKB20201555555555' });
  await submitDialog(main.getByRole('row', { name: /GBP/ }), 'Change', 'Save', { BIC: 'BUKBGB22' });
  await submitDialog(main.getByRole('row', { name: /BUKBGB22/ }), 'Remove', 'Remove');
  await expect(main).not.toContainText('GBP');
  await main.getByLabel('Per cent').fill('0.5');
  await main.getByRole('button', { name: 'Save the tolerance' }).click();
  await expect(page.getByText('Saved.', { exact: true })).toBeVisible();
  await main.getByLabel('Tax withheld').fill('1577');
  await main.getByRole('button', { name: 'Save the journal’s settings' }).click();
  await expect(page.getByText('Saved.', { exact: true })).toHaveCount(2);

  await page.goto('/payments/journal');
  await submitDialog(page, 'Hand over', 'Hand over');
  const link = main.getByRole('row', { name: /No\. 2/ }).getByRole('link', { name: 'CSV' });
  const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
  expect(await readFile(await download.path(), 'utf8')).toMatch(/Tax withheld,JPY,200,,1577,,USD,1\.\d\d,,2/);
});

test('an account that the first release left wrong is corrected from its statement', async ({ page, portal }) => {
  await queryPortal(
    portal,
    `insert into invoices (partner, period, direction, kind, status, number, currency, subtotal, tax, total, approved_total, issue_date, due_date, created_at, approved_by_name, parties)
     select partner, period, direction, 'credit', status, 'HUGE-1', currency, 1e6, 0, 1e6, 1e6, issue_date, due_date, now(), 'Test', parties
     from invoices where partner = 'DEUELB' and direction = 'outbound' and status = 'issued' limit 1`,
  );
  await expect(portal.cli('verify')).rejects.toThrow();
  await page.goto('/payments/accounts/DEUELB');
  await expect(page.getByRole('main')).toContainText('more than was ever invoiced');
  await submitDialog(page, 'Correct it', 'Make the entry');
  await portal.cli('verify');
  const accounts = JSON.parse(await portal.cli('accounts', '--json'));
  expect(Object.keys(accounts[0])).toEqual([
    'partner',
    'currency',
    'owed',
    'paid',
    'open',
    'carried',
    'awaiting',
    'other',
  ]);
});

test('a credit note of the first release can stand beside a dispute’s outcome', async ({ page, portal }) => {
  const { id } = await ourInvoice(portal, DEMO_PARTNER);
  await signInAs(page, 'partner');
  await page.goto(`/portal/disputes/new?invoice=${id}&direction=inbound`);
  await page.getByLabel('Amount in dispute').fill('100');
  await page.getByLabel('Title').fill('An outage');
  await page.getByLabel('Reason').fill('Our records disagree.');
  await page.getByRole('button', { name: 'Open dispute' }).click();
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('An outage');
  const dispute = page.url().replace('/portal', '');
  await signInAs(page, 'manager');
  await page.goto(dispute);
  await submitDialog(page, 'Record an agreement', 'Record', { 'Amount, if settled': '40', 'Who agreed': 'By letter' });
  await queryPortal(
    portal,
    `insert into invoices (partner, period, direction, kind, credits_invoice_id, status, number, currency, subtotal, tax, total, approved_total, issue_date, due_date, created_at, approved_by_name, parties)
     select partner, period, direction, 'credit', id, status, 'OLD-1', currency, 60, 0, 60, 60, current_date, current_date, now(), 'Test', parties from invoices where id = ${id}`,
  );
  await signInAs(page, 'finance');
  await page.goto(`/payments/accounts/${DEMO_PARTNER}`);
  const main = page.getByRole('main');
  await expect(main).toContainText('twice: by a dispute, and by credit note OLD-1');
  await submitDialog(page, 'It is other money', 'Let both stand');
  await expect(main).not.toContainText('twice');
  await expect(main).toContainText('Credit notes outside the months’ figures');
});
