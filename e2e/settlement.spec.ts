import { readFile } from 'node:fs/promises';
import type { Locator, Page } from '@playwright/test';
import { connect } from '@/db/client';
import { systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { fillDialog, submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { DAYS, monthFolder, setupFiles } from './support/month';
import { queryPortal } from './support/portal';

test.use({ data: 'empty', portalEnv: { ROAMLEDGER_DEMO: '1' } });

async function fetchFile(page: Page, link: Locator) {
  const [file] = await Promise.all([page.waitForEvent('download'), link.click()]);
  return { name: file.suggestedFilename(), text: await readFile(await file.path(), 'utf8') };
}

test('a month is closed, and its invoice approved, fetched by the partner, paid and credited', async ({
  page,
  portal,
}, { outputDir }) => {
  test.slow();
  const { db, close } = connect(portal.databaseUrl, 1);
  await createDemoUsers({ db, actor: systemActor('Test'), now: () => new Date() }, { partner: 'JPNHIK' }).finally(
    close,
  );
  await portal.cli('import', ...setupFiles(), ...monthFolder('accounting'), ...monthFolder('round1'));
  for (const day of DAYS) await portal.cli('clear', '--date', day, '--out', outputDir);
  await portal.cli('import', ...monthFolder('round2'));
  const main = page.getByRole('main');
  const hikari = main.getByRole('row', { name: /Hikari Air/ }).first();
  let invoicePath = '';

  await test.step('draft answers hold the close back', async () => {
    await signInAs(page, 'finance');
    await page.goto('/close');
    await expect(main).toContainText('draft answers must be released first');
    await expect(page.getByRole('button', { name: 'Close October 2026' })).toBeDisabled();
    await portal.cli('clear', '--date', DAYS[2], '--out', outputDir);
  });

  await test.step('a figure leads through partner and day to its file', async () => {
    await page.goto('/netting?period=2026-10');
    await expect(hikari).toContainText('+262.7292 XDR');
    await expect(main.locator('.recharts-area-curve')).toBeVisible();
    await page.getByLabel('Currency').selectOption('JPY');
    await expect(hikari).toContainText('68,054 JPY');
    await hikari.getByRole('link').click();
    await page.getByRole('link', { name: '29 Oct 2026' }).click();
    await page.getByRole('link', { name: 'DCC_USAAURJPNHIK_000001' }).click();
    await page.waitForURL(/\/files\/\d+/);
  });

  await test.step('finance closes the month and submits the invoice', async () => {
    await page.goto('/close');
    await expect(hikari).toContainText('68,054 JPY');
    const stale = await fillDialog(page, 'Close October 2026', 'Close the month');
    const otherTab = await page.context().newPage();
    await otherTab.goto('/close');
    await submitDialog(otherTab, 'Add an adjustment', 'Post', {
      Partner: 'DEUNOR EUR',
      Amount: '5',
      Reason: 'As agreed',
    });
    await stale.getByRole('button', { name: 'Close the month' }).click();
    await expect(stale.getByRole('alert')).toContainText('changed while you were looking');
    await page.reload();
    await submitDialog(page, 'Close October 2026', 'Close the month');
    await page.getByRole('link', { name: 'Statements and X4s' }).click();
    await expect(main).toContainText('MCC_USAAURJPNHIK_000001');
    await hikari.getByRole('link', { name: '68,054 JPY' }).click();
    await submitDialog(page, 'Submit for approval', 'Submit', { Note: 'Order 4711' });
    await expect(main).toContainText('Another person in finance must approve it');
    await expect(page.getByRole('button', { name: 'Approve and issue' })).toHaveCount(0);
    invoicePath = new URL(page.url()).pathname;
  });

  await signInAs(page, 'approver');
  await page.goto(invoicePath);
  await submitDialog(page, 'Approve and issue', 'Issue');
  const title = page.getByRole('heading', { level: 1, name: /Invoice INV-\d{4}-00001/ });
  const number = (await title.innerText()).replace('Invoice ', '');

  await test.step('the partner downloads both forms and the netting statement', async () => {
    await signInAs(page, 'partner');
    await page.goto('/portal/invoices');
    await page.getByRole('link', { name: `Invoice ${number}` }).click();
    expect(await fetchFile(page, page.getByRole('link', { name: 'PDF' }))).toMatchObject({
      name: `${number}.pdf`,
      text: expect.stringMatching(/^%PDF/),
    });
    const { text } = await fetchFile(page, page.getByRole('link', { name: 'UBL XML' }));
    expect(text).toContain('<cbc:PayableAmount currencyID="JPY">68054</cbc:PayableAmount>');
    expect(text).toContain('Order 4711');
    await page.getByRole('link', { name: 'Netting by day' }).click();
    await expect(main).toContainText('-262.7292 XDR');
    expect((await fetchFile(page, page.getByRole('link', { name: 'CSV' }))).text).toContain('262.7292');
    expect((await fetchFile(page, page.getByRole('link', { name: 'PDF' }))).name).toBe('NET-2026-10-JPNHIK.pdf');
  });

  await test.step('a bank statement pays it', async () => {
    await signInAs(page, 'finance');
    await page.goto('/upload');
    const statement = `Booking date,Amount,Currency,Reference\n${new Date().toISOString().slice(0, 10)},68054,JPY,Roaming ${number}\n`;
    await expect(async () => {
      await page
        .getByLabel('Files to upload')
        .setInputFiles({ name: 'bank.csv', mimeType: 'text/csv', buffer: Buffer.from(statement) });
      await expect(main).toContainText('bank.csv', { timeout: 5000 });
    }).toPass();
    await main.getByRole('button', { name: 'Import as shown' }).last().click();
    const upload = "select status from imports where name = 'bank.csv' order by id limit 1";
    await expect.poll(() => queryPortal(portal, upload)).toEqual([{ status: 'taken' }]);
    await page.goto('/invoices?state=paid');
    await expect(hikari).toContainText(number);
  });

  await test.step('a part is credited through the same approval', async () => {
    await page.goto(invoicePath);
    await submitDialog(page, 'Credit', 'Draft the credit note', {
      'Session charges': '',
      'Data volume': '1000',
      Reason: 'Goodwill',
    });
    await expect(page.getByRole('heading', { name: 'Draft credit note' })).toBeVisible();
    await submitDialog(page, 'Submit for approval', 'Submit');
    const creditPath = new URL(page.url()).pathname;
    await signInAs(page, 'approver');
    await page.goto(creditPath);
    await submitDialog(page, 'Approve and issue', 'Issue');
    await expect(page.getByRole('heading', { name: /Credit note CN-/ })).toBeVisible();
    await expect(main.getByRole('row', { name: /Total credited/ })).toContainText('1,078 JPY');
  });
});
