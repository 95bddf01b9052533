import { readFile } from 'node:fs/promises';
import type { ChargeHeader } from '@/lib/clearing/files/documents';
import { x4Xml } from '@/lib/clearing/formats/wri/write-xml';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { answerAsPartner, importText } from './support/partner-files';
import { queryPortal } from './support/portal';

const lastMonth = () => addMonths(periodOf(new Date()), -1);

test.beforeEach(({ page }) => signInAs(page, 'finance'));

test('finance confirms a suggested match, pays a net once, and approves a concession', async ({ page }) => {
  const dialog = page.getByRole('dialog');
  await page.goto('/payments');
  await page
    .getByRole('row', { name: /Suggested/ })
    .getByRole('link')
    .click();
  await expect(dialog).toContainText('This settles them exactly.');
  await dialog.getByRole('button', { name: 'Match', exact: true }).click();
  await expect(dialog.getByRole('row', { name: /INV-.*Paid/ })).toBeVisible();

  await page.goto('/payments/outgoing');
  await page.getByRole('button', { name: 'Make payment file' }).click();
  await dialog.getByRole('button', { name: 'Make file' }).click();
  const order = page.getByRole('row', { name: /Awaiting the bank/ }).first();
  const [download] = await Promise.all([page.waitForEvent('download'), order.getByRole('link').click()]);
  const reference = await order.getByText(/^PAY-/).innerText();
  expect(await readFile(await download.path(), 'utf8')).toContain(`<EndToEndId>${reference}</EndToEndId>`);
  await expect(page.getByRole('button', { name: 'Make payment file' })).toBeDisabled();
  await submitDialog(order, 'Cancel', 'Cancel order', { 'How you know': 'The bank refused it' });
  await expect(page.getByRole('row', { name: reference })).toContainText('Cancelled');
  await expect(page.getByRole('button', { name: 'Make payment file' })).toBeEnabled();

  await page.goto('/disputes?view=finance');
  await page.getByRole('link', { name: /^D-\d+$/ }).click();
  await page.getByRole('button', { name: 'Approve', exact: true }).click();
  await dialog.getByRole('button', { name: 'Approve concession' }).click();
  await expect(page.getByText(/^You offer to settle at/)).toBeVisible();
});

test('a match is undone, and its invoices are set off as the dialog shows', async ({ page, portal }) => {
  const [{ id, partner }] = await queryPortal<{ id: number; partner: string }>(
    portal,
    `select e.id, e.partner from bank_entries e join invoice_allocations a on a.payment_id = e.id
     where a.kind = 'netting' and e.amount > 0 order by e.id limit 1`,
  );
  await page.goto(`/payments?entry=${id}`);
  await submitDialog(page, 'Undo', 'Undo match');
  await expect(page.getByRole('button', { name: 'Not a roaming payment' })).toBeVisible();

  await page.goto(`/payments/accounts/${partner}`);
  await page.getByRole('button', { name: 'Set invoices off' }).click();
  const theirs = page.getByRole('table', { name: 'What is set off' }).getByRole('row', { name: /Theirs/ });
  const number = await theirs.getByRole('cell').first().innerText();
  await page.getByRole('button', { name: 'Set off', exact: true }).click();
  await expect(page.getByText('Set off.')).toBeVisible();
  await page.goto('/invoices?state=paid');
  await expect(page.getByRole('row', { name: number })).toBeVisible();
});

test('bank entries are set aside, one and many', async ({ page, portal }) => {
  const rows = ['Rent', 'Coffee'].map((what, place) => `2026-01-1${place},-${place + 7}.00,USD,Office ${what}\n`);
  await importText(portal, 'bank.csv', `Booking date,Amount,Currency,Reference\n${rows.join('')}`);
  const table = page.getByRole('table', { name: 'Bank entries' });
  await page.goto('/payments?q=Office');
  await (await tickRows(table, 1, 2)).getByRole('button', { name: 'Not roaming payments' }).click();
  await expect(table.getByText('Set aside')).toHaveCount(2);

  await page.goto('/payments?q=account+fee');
  await table.getByRole('link').click();
  await page.getByRole('button', { name: 'The bank’s own fee', exact: true }).click();
  await expect(page.getByRole('dialog').getByText('Bank fee')).toBeVisible();
});

test("a partner's invoice is entered, sent back and discarded, and drafts are submitted together", async ({
  page,
  portal,
}) => {
  await page.goto('/invoices');
  await submitDialog(page, "Enter a partner's invoice", 'Submit for approval', {
    Partner: 'DEUELB',
    'Their number': 'ELB-77',
    Subtotal: '120.50',
    Tax: '22.90',
  });
  await expect(page.getByRole('heading', { level: 1 })).toContainText('ELB-77');
  await expect(page.getByRole('main')).toContainText('143.40');
  await submitDialog(page, 'Send back', 'Send back', { 'What should change': 'This is for another company' });
  await expect(page.getByText('This is for another company').first()).toBeVisible();
  await submitDialog(page, 'Discard', 'Discard');
  await expect(page).toHaveURL('/invoices');
  expect(await queryPortal(portal, `select from invoices where number = 'ELB-77'`)).toEqual([]);

  const drafts = async () => (await queryPortal(portal, `select from invoices where status = 'draft'`)).length;
  const before = await drafts();
  await page.goto('/invoices?state=draft');
  const bar = await tickRows(page.getByRole('table', { name: 'Invoices' }), 1, 2);
  await bar.getByRole('button', { name: 'Submit for approval' }).click();
  await expect(page.getByText('Submitted 2 drafts for approval.')).toBeVisible();
  expect(await drafts()).toBe(before - 2);
});

test('an adjustment to a closed month and late usage are posted in the open one', async ({ page, portal }) => {
  await queryPortal(
    portal,
    `with grown as (
       update sessions set download = download + 500e6 where direction = 'inbound' and multi_session_id = (
         select multi_session_id from billed_sessions b join clearing_files f on f.id = b.file_id
         where f.partner = '${DEMO_PARTNER}' and f.flow = 'sent' and f.period = '${lastMonth()}' and f.owed_sessions = f.sessions limit 1)
       returning partner, multi_session_id)
     insert into late_usage (partner, multi_session_id, noticed_at) select *, now() from grown`,
  );
  await page.goto(`/close?period=${lastMonth()}&tab=figures`);
  await submitDialog(page, 'Add an adjustment', 'Post', {
    Partner: 'DEUELB EUR',
    Amount: '12.34',
    Reason: 'Signalling, as agreed',
  });
  const late = page.getByRole('table', { name: 'Usage that changed after billing' });
  await late.getByRole('button', { name: 'Post' }).click();
  await expect(late).toBeHidden();

  await page.goto(`/close?period=${periodOf(new Date())}`);
  // With the agreement's tax.
  await expect(page.getByRole('row', { name: /Signalling, as agreed/ })).toContainText('+12.90 EUR');
  await expect(page.getByRole('row', { name: /reported after it was billed/ })).toBeVisible();
});

test("a partner's summary is answered, and ours is revised after its reject", async ({ page, portal }) => {
  const latest = async (kind: string, flow: string) =>
    (
      await queryPortal<{ name: string; header: ChargeHeader }>(
        portal,
        `select name, header from clearing_files where partner = '${DEMO_PARTNER}' and period = '${lastMonth()}'
           and kind = '${kind}' and flow = '${flow}' and status = 'taken' order by id desc limit 1`,
      )
    )[0];
  const [ours, { header }] = [await latest('X4', 'sent'), await latest('X5', 'received')];
  const fileName = `MCC_${header.sender}${header.recipient}_000009`;
  await importText(portal, fileName, x4Xml({ ...header, fileName }, [], { records: 0, charges: '0', taxes: '0' }));
  await answerAsPartner(portal, ours.name, [{ code: 'INVALID_FIELD', fieldNumber: 34, detail: 'Too much' }]);

  await page.goto(`/close?period=${lastMonth()}&tab=figures`);
  const row = (name: string) => page.getByRole('table', { name: 'Monthly summaries' }).getByRole('row', { name });
  await row(fileName).getByRole('button', { name: 'Release the answer' }).click();
  await expect(row(fileName)).toContainText('Rejected');
  await row(ours.name).getByRole('button', { name: 'Send a revision' }).click();
  await expect(row(ours.name)).toHaveText([/Replaced/, /Awaiting their answer/]);
});
