import { text } from 'node:stream/consumers';
import type { Locator, Page } from '@playwright/test';
import { fillDialog, submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';

test.describe.configure({ mode: 'serial' });

async function downloadText(page: Page, link: Locator): Promise<string> {
  const [download] = await Promise.all([page.waitForEvent('download'), link.click()]);
  return text(await download.createReadStream());
}

/** Sora's bill for yesterday, which the demo fills with faults. */
async function openLatestBill(page: Page, list: string): Promise<void> {
  await page.goto(list);
  await page
    .getByRole('link', { name: /^DCC_JPNSORUSAMER/ })
    .first()
    .click();
  await expect(page.getByRole('heading', { level: 1 })).toContainText('DCC_JPNSORUSAMER');
}

test('a partner sees its own bill, but no verdict before the release', async ({ page }) => {
  await signInAs(page, 'partner');
  await openLatestBill(page, '/portal/files?state=checking');
  await expect(page.getByText('Meridian Wireless is checking this file')).toBeVisible();
  await expect(page.getByRole('table', { name: 'Sessions' }).getByRole('row')).toHaveCount(36);
  expect(await page.content()).not.toMatch(/Wrong price|WRONG_RATE|earlier version/);
});

test('a manager goes from a cause to one session, overrules it, and releases the answer', async ({ page }) => {
  await signInAs(page, 'manager');
  await openLatestBill(page, '/files?state=draft&partner=JPNSOR');
  await page
    .getByRole('list', { name: 'Causes' })
    .getByRole('link', { name: /Price of an earlier version/ })
    .click();
  const table = page.getByRole('table', { name: 'Differences' });
  await expect(table.getByRole('row')).toHaveCount(10);
  const csv = await downloadText(page, page.getByRole('link', { name: 'Export CSV' }));
  expect(csv.match(/WRONG_RATE/g)).toHaveLength(9);

  // The tick must outlast the drawer.
  await table.getByRole('checkbox', { name: 'Select row 1' }).check();
  await table.getByRole('link', { name: '1', exact: true }).click();
  const drawer = page.getByRole('dialog');
  await expect(drawer.getByRole('row', { name: /Volume M3 charge differs/ })).toBeVisible();
  await expect(drawer.getByText(/MB × 5\.40 JPY/)).toBeVisible();
  await page.keyboard.press('ArrowDown');
  await expect(drawer).toContainText('Record 2 of');
  await page.keyboard.press('Escape');
  await expect(page).not.toHaveURL(/session=/);

  await table.getByRole('checkbox', { name: 'Select row 2' }).check();
  await page.getByRole('group', { name: 'Bulk actions' }).getByRole('button', { name: 'Accept' }).click();
  await page.getByLabel('Why?').fill('Too small to argue about');
  await page.getByRole('button', { name: 'Accept as billed' }).click();
  await expect(page.getByRole('list', { name: 'Causes' })).toContainText('Price of an earlier version 7 sessions');

  await page.getByRole('button', { name: 'Ask for detail' }).click();
  await page.getByLabel('What do you need?').fill('The records of that evening');
  await page.getByRole('button', { name: 'Send the request' }).click();
  await expect(page.getByText('We asked Sora Mobile for detail records')).toBeVisible();
  await expect(page.getByRole('link', { name: 'Download X5R' })).toHaveCount(0);

  await test.step('a verdict changed in a second tab stops the release', async () => {
    const dialog = await fillDialog(page, 'Release answer', 'Release');
    const second = await page.context().newPage();
    await second.goto(`${new URL(page.url()).pathname}?tab=sessions`);
    await second.getByRole('checkbox', { name: 'Select row 10', exact: true }).check();
    await submitDialog(second, 'Reject', 'Reject by hand', { Reason: 'WRONG_TAX', 'Why?': 'No tax is due on this' });
    await second.close();
    await dialog.getByRole('button', { name: 'Release', exact: true }).click();
    await expect(dialog.getByRole('alert')).toContainText('changed while you were looking at it');
    await page.reload();
  });

  await submitDialog(page, 'Release answer', 'Release');
  const reject = await downloadText(page, page.getByRole('link', { name: 'Download X5R' }));
  expect(reject.match(/>WRONG_RATE</g)).toHaveLength(7);
  expect(reject).toContain('No tax is due on this');

  await page.getByRole('button', { name: 'Compare with rejects' }).click();
  await expect(page.getByRole('table', { name: 'Changes' }).getByText('Changed')).toHaveCount(
    reject.match(/<RejectedSession>/g)!.length,
  );
});

test('after the release the partner sees the causes, and not our note', async ({ page }) => {
  await signInAs(page, 'partner');
  await openLatestBill(page, '/portal/files?flow=sent');
  await expect(page.getByRole('list', { name: 'Causes' })).toContainText('Price of an earlier version 7 sessions');
  await page.goto(`${page.url()}?session=1`);
  await expect(page.getByRole('dialog')).toContainText('Accepted as billed');
  expect(await page.content()).not.toMatch(/Too small to argue|Under-billed|RADIUS/);
});

test('a manager bills one rejected session again, and revises another file', async ({ page }) => {
  await signInAs(page, 'manager');
  const open = async (place: number): Promise<string> => {
    await page.goto('/files?flow=sent&state=disputed');
    const link = page.getByRole('link', { name: /^DCC_USAMER/ }).nth(place);
    const name = await link.innerText();
    await link.click();
    await expect(page.getByRole('heading', { level: 1 })).toContainText(name);
    return name;
  };
  const name = await open(0);
  await page
    .getByRole('row', { name: /In dispute/ })
    .first()
    .getByRole('checkbox')
    .check();
  await submitDialog(page, 'Bill again', 'Bill again');
  await expect(page.getByRole('heading', { level: 1 })).not.toContainText(name);
  await expect(page.getByRole('table', { name: 'Sessions' }).getByRole('row')).toHaveCount(2);

  await open(1);
  await submitDialog(page, 'Send a revision', 'Send revision');
  await page.getByRole('link', { name: 'Open the later file' }).click();
  await expect(page.getByText(/, revision 2\./)).toBeVisible();
});

test('the calendar opens a file, a search finds its session, and a job reports back', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto(`/calendar?period=${new Date(Date.now() - 86_400_000).toISOString().slice(0, 7)}`);
  await page
    .getByRole('table', { name: 'Received from partners' })
    .getByRole('link', { name: /^Sora Mobile.*Rejected/ })
    .last()
    .click();
  const id = await page.getByRole('table', { name: 'Differences' }).locator('code').first().innerText();

  await page.goto('/sessions');
  await page.getByRole('searchbox', { name: 'Session ID, subscriber or MAC address' }).fill(id);
  await page.getByRole('button', { name: 'Find', exact: true }).click();
  await page.getByRole('link', { name: id }).click();
  await expect(page.getByRole('dialog')).toContainText(`Session ${id}`);

  await page.goto('/files');
  await page.getByRole('button', { name: 'Release all answers' }).click();
  await page.getByRole('button', { name: 'Release all', exact: true }).click();
  await expect(page.getByText('Released 10 answers.')).toBeVisible({ timeout: 60_000 });
});
