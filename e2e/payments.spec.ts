import { readFile } from 'node:fs/promises';
import { expect, signInAs, test } from './support/fixtures';

test('finance confirms a suggested match, pays a net once, and approves a concession', async ({ page }) => {
  const dialog = page.getByRole('dialog');
  await signInAs(page, 'finance');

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

  await page.goto('/disputes?view=finance');
  await page.getByRole('link', { name: /^D-\d+$/ }).click();
  await page.getByRole('button', { name: 'Approve', exact: true }).click();
  await dialog.getByRole('button', { name: 'Approve concession' }).click();
  await expect(page.getByText(/^You offer to settle at/)).toBeVisible();
});
