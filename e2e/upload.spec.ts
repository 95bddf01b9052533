import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { expect, signInAs, test } from './support/fixtures';

const csv = (name: string, text: string) => ({ name, mimeType: 'text/csv', buffer: Buffer.from(text) });
const item = (page: Page, name: string) =>
  page.getByRole('list', { name: 'Imports' }).getByRole('listitem', { name }).first();

async function choose(page: Page, ...files: ReturnType<typeof csv>[]) {
  // A click before the page has come alive opens nothing.
  await expect(async () => {
    const chooser = page.waitForEvent('filechooser', { timeout: 2000 });
    await page.getByRole('button', { name: 'Choose files' }).click();
    await (await chooser).setFiles(files);
  }).toPass();
}

test.beforeEach(async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/upload');
});

test('each file gets its outcome in plain words', async ({ page }) => {
  await choose(
    page,
    csv('good.csv', 'Our rates\ndate;base;quote;rate\n14.03.2019;XDR;CHF;1,3925\n'),
    csv('bad.csv', 'date,base,quote,rate\n2019-02-30,XDR,CHF,1.39\n'),
  );
  await expect(item(page, 'good.csv')).toContainText('1 XDR = 1.3925 CHF');
  await item(page, 'good.csv').getByRole('button', { name: 'Import as shown' }).click();
  await expect(item(page, 'good.csv')).toContainText('1 exchange rate added');
  await expect(item(page, 'good.csv')).toContainText('Ignored text above the headings (line 1)');
  await expect(item(page, 'bad.csv')).toContainText('Line 2, column "date": "2019-02-30" is not a date');

  const download = page.waitForEvent('download');
  await item(page, 'good.csv').getByRole('link', { name: 'Original' }).click();
  expect(readFileSync(await (await download).path(), 'utf8')).toContain('14.03.2019;XDR;CHF;1,3925');
});

test('unknown headings are mapped once, and an unclear date is asked about', async ({ page }) => {
  await choose(page, csv('treasury.csv', 'Tag;Von;Nach;Wert\n03/04/2019;XDR;CHF;1,39\n'));
  await item(page, 'treasury.csv').getByRole('button', { name: 'Map the columns' }).click();
  const dialog = page.getByRole('dialog');
  await expect(dialog.getByRole('cell', { name: '03/04/2019' })).toBeVisible();
  await dialog.getByLabel('This table holds').selectOption('Exchange rates');
  for (const [label, heading] of Object.entries({
    Date: 'Tag',
    'Base currency': 'Von',
    'Quote currency': 'Nach',
    Rate: 'Wert',
  })) {
    await dialog.getByLabel(label, { exact: true }).selectOption(heading);
  }
  await dialog.getByRole('button', { name: 'Show how it reads' }).click();

  await item(page, 'treasury.csv').getByRole('button', { name: 'Answer' }).click();
  await dialog.getByLabel('Dates').selectOption('dmy');
  await dialog.getByRole('button', { name: 'Import' }).click();
  await item(page, 'treasury.csv').getByRole('button', { name: 'Import as shown' }).click();
  await expect(item(page, 'treasury.csv')).toContainText('1 exchange rate added');

  await choose(page, csv('again.csv', 'Tag;Von;Nach;Wert\n2019-04-03;XDR;CHF;1,39\n'));
  await expect(item(page, 'again.csv')).toContainText('1 already on record');
});

test('a checked file is not kept, and every sample can be downloaded', async ({ page }) => {
  await page.getByLabel('Check only').check();
  await choose(page, csv('checked.csv', 'date,base,quote,rate\n2019-05-02,XDR,CHF,1.41\n'));
  await expect(page.getByText('Would be taken')).toBeVisible();
  await page.reload();
  await expect(page.getByText('checked.csv')).toHaveCount(0);

  const links = await page
    .locator('a[href^="/samples/"]')
    .evaluateAll((all) => all.map((link) => link.getAttribute('href')!));
  expect(links.length).toBeGreaterThan(15);
  for (const link of links)
    expect(await (await page.request.get(link)).text()).toBe(readFileSync(`public${link}`, 'utf8'));
});

test('a new bank’s table is shown with its totals in and out, and its columns can be changed there', async ({
  page,
}) => {
  await signInAs(page, 'finance');
  await page.goto('/upload');
  const rows = [
    'Date,Text,Amount,Paid,Currency',
    '2019-05-18,Roaming,1250.00,1200.00,EUR',
    '2019-05-19,Rent,-45.50,-45.50,EUR',
  ];
  await choose(page, csv('new-bank.csv', rows.join('\n')));
  const file = item(page, 'new-bank.csv');
  await expect(file).toContainText(/Money in\s*1250.00 EUR\s*Money out\s*-45.50 EUR/);
  await file.getByRole('button', { name: 'Change the columns' }).click();
  await page.getByRole('dialog').getByLabel('Amount', { exact: true }).selectOption('Paid');
  await page.getByRole('button', { name: 'Show how it reads' }).click();
  await expect(file).toContainText(/Money in\s*1200.00 EUR/);
  await file.getByRole('button', { name: 'Import as shown' }).click();
  await expect(file).toContainText('2 bank entries taken');
});
