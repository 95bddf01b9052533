import { readXlsx } from 'hucre/xlsx';
import { formatAmount } from '@/components/ui/basics/format';
import { startMailServer, type Mailbox } from '@/lib/core/notifications/testing/mail-server';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test as base } from './support/fixtures';

let mailbox: Mailbox;

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  portalEnv: async ({}, provide) =>
    provide({ LOG_LEVEL: 'error', SMTP_URL: (mailbox ??= await startMailServer()).url }),
});
test.afterAll(() => mailbox.close());

const button = (within, name: string) => within.getByRole('button', { name, exact: true });
const link = (within, name: string | RegExp) => within.getByRole('link', { name, exact: true });

test('a deal is drafted for a group, tried beside a rival, negotiated, signed and cancelled', async ({
  page,
  browser,
  portal,
}) => {
  const partner = await (await browser.newContext({ baseURL: portal.url })).newPage();
  await Promise.all([signInAs(page, 'manager'), signInAs(partner, 'partner')]);
  await expect(page.getByText(/The commitment of deal .* will be missed/)).toBeVisible();
  await page.goto('/partners?q=Elbwelle');
  await submitDialog(await tickRows(page.getByRole('table', { name: 'Partners' }), 1), 'Set group', 'Set group', {
    Group: 'Alone',
  });
  await expect(page.getByRole('table', { name: 'Partners' })).toContainText('Alone');

  await page.goto('/deals/new');
  await expect(button(page, 'Save draft')).toBeEnabled();
  await page.getByLabel('Reference').fill('TRIAL');
  await page.getByLabel('Currency').fill('XDR');
  await page.getByLabel('Group').selectOption('Pacific Alliance');
  await page.getByLabel('Volume pricing').selectOption('graduated');
  await button(page, 'Remove tier 2').click();
  await page.getByLabel('XDR per MB').fill('0.03');
  await button(page, 'Save draft').click();
  await expect(page.getByText(/MYSKIL: .* has a monthly commitment/)).toBeVisible();
  await link(page, 'Edit').click();
  await page.getByLabel('Kilat Broadband').uncheck();
  await button(page, 'Save draft').click();
  await link(page, 'Copy').click();
  await page.getByLabel('Commitment').fill('900000');
  await button(page, 'Save draft').click();
  await page.getByLabel('Beside').selectOption({ label: 'Beside TRIAL' });
  const earned = page.getByRole('row', { name: /We would earn/ }).getByRole('cell');
  await expect(earned).toHaveText([/earn/, '900,000.00 XDR', /XDR/]);
  const flat = await earned.last().textContent();
  await page.getByLabel('Growth a year').fill('50');
  await expect(earned.last()).not.toHaveText(flat!);
  await submitDialog(page, 'Discard', 'Discard draft');

  await link(page, 'TRIAL').click();
  await submitDialog(page, 'Propose', 'Send proposal');
  const id = page.url().split('/').at(-1);
  await partner.goto(`/portal/agreement/deals/${id}`);
  await submitDialog(partner, 'Ask for changes', 'Send request', { 'What should change?': 'A shorter term.' });
  await page.reload();
  await expect(page.getByText('A shorter term.')).toBeVisible();
  await submitDialog(page, 'Propose', 'Send proposal');
  await partner.goto('/portal');
  await partner.getByText('Answer the proposed deal TRIAL').click();
  await submitDialog(partner, 'Accept', 'Accept and sign');
  await expect(partner.getByText('Your share')).toBeVisible();
  await partner.context().close();

  await page.reload();
  const cancelling = await fillDialog(page, 'Cancel the deal', 'Preview', { Reason: 'Signed in error.' });
  await button(cancelling, 'Preview').click();
  await button(page.getByRole('dialog'), 'Cancel the deal').click();
  await expect(page.getByText('Cancelled', { exact: true })).toBeVisible();

  await page.goto('/deals');
  await link(page, /-003$/).click();
  await submitDialog(page, 'Propose', 'Send proposal');
  await button(page, 'Withdraw').click();
  await expect(button(page, 'Propose')).toBeVisible();
  const paper = await fillDialog(page, 'Signed on paper', 'Record signature', { 'Signed by': 'Their director' });
  await paper
    .getByLabel('The signed paper')
    .setInputFiles({ name: 'deal.pdf', mimeType: 'application/pdf', buffer: Buffer.from('Signed') });
  await button(paper, 'Record signature').click();
  expect(
    await (
      await page.request.get(
        (await link(page, /on paper$/)
          .first()
          .getAttribute('href'))!,
      )
    ).text(),
  ).toBe('Signed');
});

test('an agreement starts from a template, and gets plans that the calculator follows', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/prices?q=BRAMAR');
  await link(page, /^Maré/).click();
  await submitDialog(page, 'Save as template', 'Save template', { Name: 'Usual' });
  await page.goto('/agreements');
  await link(page, 'Usual').click();
  await page.getByLabel('Partner', { exact: true }).selectOption('CHLAND');
  await button(page, 'Create draft').click();

  const ours = page.locator('#network-USAMER');
  await button(ours, 'Add plan').click();
  const plan = ours.getByRole('group', { name: 'plan 2' });
  await plan.getByLabel('Plan name').fill('IoT');
  await button(page, 'Save draft').click();
  await expect(plan).toContainText('Give at least one condition');
  await plan.getByLabel('Realm').pressSequentially('iot.*, m2m.andina.example');
  await plan.getByLabel('Price').fill('1');
  await ours.getByLabel('Its realm').fill('iot.andina.example');
  await ours.getByLabel('Its NAS').fill('asngw3.meridian.example');
  await expect(ours).toContainText('Plan “Airport” fits');
  await button(plan, 'Try it earlier').click();
  await expect(ours.getByRole('group', { name: 'Calculator' })).toContainText(/Plan “IoT” fits.*135\.00/);
  await ours.getByLabel('Fee by subscriber (USD)').fill('0.3');
  await button(page, 'Save draft').click();
  await expect(page.getByRole('main')).toContainText(
    /Realm iot\.\* or m2m.andina.example.*IoT, Airport.*0\.3 USD a month/,
  );

  await page.goto('/agreements');
  await submitDialog(page.getByRole('table', { name: 'Templates' }), 'Delete', 'Delete template');
  await expect(link(page, 'Usual')).toBeHidden();
});

test('a report is narrowed by its chart, exported, mailed monthly, and leads to netting', async ({ page }) => {
  await signInAs(page, 'finance');
  await page.goto('/reports?by=group');
  const table = page.getByRole('table', { name: 'Report' });
  await expect(table).toContainText('Pacific Alliance');
  const lastMonth = addMonths(periodOf(new Date()), -1);
  await expect(async () => {
    await page.getByRole('figure', { name: 'By month' }).locator('.recharts-bar-rectangle').nth(10).click();
    await expect(page).toHaveURL(new RegExp(`month=${lastMonth}`), { timeout: 3000 });
  }).toPass();
  await link(table, 'Horizon Holding').click();
  await expect(table.locator('tbody tr')).toHaveCount(2);

  const file = await page.request.get((await link(page, 'Export XLSX').getAttribute('href'))!);
  const { rows } = (await readXlsx(await file.body())).sheets[0];
  expect(rows.map(([label]) => label)).toEqual(['Partner', 'Maré Conexões', 'Sahil Net', 'In all']);
  await expect(table.locator('tfoot')).toContainText(formatAmount(String(rows[3][5]), null, 2));
  await submitDialog(page, 'Mail monthly', 'Mail it each month', { To: 'board@meridian.example' });
  await expect(page.getByRole('table', { name: 'Mailed each month' })).toContainText('one month, for Horizon Holding');
  await button(page, 'Stop').click();
  await expect(page.getByRole('table', { name: 'Mailed each month' })).toBeHidden();

  await link(table, 'Sahil Net').click();
  await expect(page).toHaveURL(`/netting?period=${lastMonth}&partner=KWTSAH&in=USD`);
  await expect(page.getByRole('table', { name: 'Receivable' })).toContainText(/subscribers at 0.50 USD.*Deal DEAL/);
});
