import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { TOTP } from 'otpauth';
import { fillDialog, submitDialog, tickRows } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { accountingRequest, attribute } from './support/radius-packets';

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

test.beforeEach(({ page }) => signInAs(page, 'admin'));

async function turnOnTwoStep(page: Page, password: string) {
  await page.goto('/two-step');
  await page.getByLabel('Current password').fill(password);
  await press(page, 'Continue');
  const secret = await page.getByLabel('Key').innerText();
  await page.getByLabel('Code from the app').fill(new TOTP({ secret }).generate());
  await press(page, 'Turn on');
  return (await page.getByLabel('Recovery codes').innerText()).split('\n');
}

async function signIn(page: Page, password: string) {
  await page.context().clearCookies();
  await page.goto('/sign-in');
  await page.getByText('Use a password instead').click();
  await page.getByLabel('E-mail address').fill('manager@demo.example');
  await page.getByLabel('Password').fill(password);
  await press(page, 'Sign in');
}

test('a user looks after a password and two-step sign-in, and an administrator after the user', async ({
  page,
  browser,
  portal,
}) => {
  const [first, second] = ['the first long phrase', 'the second long phrase'];
  const user = await (await browser.newContext({ baseURL: portal.url })).newPage();
  await page.goto('/users');
  await page.getByRole('link', { name: 'Demo manager' }).click();
  await (await fillDialog(page, 'New invitation', 'Make link')).getByRole('button', { name: 'Make link' }).click();
  await user.goto(await page.getByLabel('Invitation link').innerText());
  await user.getByLabel('Password').fill(first);
  await press(user, 'Set password');
  await expect(user.locator('h1')).toHaveText('Home');

  await test.step('a new password replaces the old', async () => {
    await user.goto('/account');
    await user.getByLabel('Current password').fill(first);
    await user.getByLabel('New password').fill(second);
    await press(user, 'Change password');
    await expect(user.getByText('Your password is changed')).toBeVisible();
    await signIn(user, second);
    await expect(user.locator('h1')).toHaveText('Home');
  });

  await test.step('new recovery codes let the user in, who turns two-step sign-in off', async () => {
    const old = await turnOnTwoStep(user, second);
    await user.goto('/account');
    const dialog = await fillDialog(user, 'New recovery codes', 'Make codes', { 'Current password': second });
    await dialog.getByRole('button', { name: 'Make codes' }).click();
    const [code] = (await user.getByLabel('Recovery codes', { exact: true }).innerText()).split('\n');
    expect(old).not.toContain(code);
    await signIn(user, second);
    await user.getByLabel('Two-step code').fill(code);
    await press(user, 'Sign in');
    await expect(user.locator('h1')).toHaveText('Home');
    await user.goto('/account');
    await submitDialog(user, 'Turn off', 'Turn off', { 'Current password': second });
    await expect(user.getByRole('link', { name: 'Set up' })).toBeVisible();
  });

  await test.step('the administrator resets two-step sign-in, and changes name and role', async () => {
    await turnOnTwoStep(user, second);
    await page.reload();
    await submitDialog(page, 'Reset two-step', 'Reset');
    await page.getByRole('dialog').getByLabel('Name').fill('Mika Tanaka');
    await page.getByRole('dialog').getByLabel('Role').selectOption('Finance');
    await press(page, 'Save');
    await expect(page.getByRole('dialog', { name: 'Mika Tanaka' })).toBeVisible();
    await signIn(user, second);
    await expect(user.getByRole('button', { name: 'Account: Mika Tanaka' })).toBeVisible();
    await user.goto('/account');
    await expect(user.getByRole('main')).toContainText('Finance');
  });
  await user.context().close();
});

test('alerts are dismissed, one and many, and notifications are marked as read', async ({ page }) => {
  await page.goto('/alerts');
  const table = page.getByRole('table', { name: 'Alerts' });
  const buttons = table.getByRole('button', { name: 'Dismiss' });
  await expect(buttons.first()).toBeVisible();
  const open = await buttons.count();
  await buttons.first().click();
  await expect(buttons).toHaveCount(open - 1);
  await (await tickRows(table, 1, 2)).getByRole('button', { name: 'Dismiss' }).click();
  await expect(buttons).toHaveCount(open - 3);

  await page.goto('/notifications');
  const unread = page.getByRole('main').getByRole('link', { name: /^Unread:/ });
  await expect(page.getByRole('button', { name: 'Mark all as read' })).toBeEnabled();
  const before = await unread.count();
  const marked = page.waitForResponse((response) => 'next-action' in response.request().headers());
  await unread.first().click();
  await marked;
  await page.goto('/notifications');
  await expect(unread).toHaveCount(before - 1);
  await press(page, 'Mark all as read');
  await expect(unread).toHaveCount(0);
});

test('a question about an upload is discarded, and a mapping is forgotten', async ({ page }) => {
  const item = (name: string) => page.getByRole('list', { name: 'Imports' }).getByRole('listitem', { name });
  async function upload(name: string, day: string) {
    const buffer = Buffer.from(`Tag;Von;Nach;Wert\n${day};XDR;CHF;1,39\n`);
    // A click before the page has come alive opens nothing.
    await expect(async () => {
      const chooser = page.waitForEvent('filechooser', { timeout: 2000 });
      await press(page, 'Choose files');
      await (await chooser).setFiles({ name, mimeType: 'text/csv', buffer });
    }).toPass();
  }
  await page.goto('/upload');
  await upload('first.csv', '2019-04-03');
  const columns = { Date: 'Tag', 'Base currency': 'Von', 'Quote currency': 'Nach', Rate: 'Wert' };
  const dialog = await fillDialog(item('first.csv'), 'Map the columns', 'Show how it reads', {
    'This table holds': 'Exchange rates',
  });
  for (const [label, heading] of Object.entries(columns))
    await dialog.getByLabel(label, { exact: true }).selectOption(heading);
  await dialog.getByRole('button', { name: 'Show how it reads' }).click();
  await item('first.csv').getByRole('button', { name: 'Import as shown' }).click();
  await expect(item('first.csv')).toContainText('1 exchange rate added');

  await press(page, 'Forget');
  await expect(page.getByText('Saved column mappings')).toHaveCount(0);
  await upload('second.csv', '2019-04-04');
  await item('second.csv').getByRole('button', { name: 'Discard' }).click();
  await expect(page.getByRole('button', { name: 'Map the columns' })).toHaveCount(0);
});

test('the listener answers a client from when it is added until it is removed', async ({ page }) => {
  const [client, probe] = [createSocket('udp4'), createSocket('udp4')];
  await once(probe.bind(0, '127.0.0.1'), 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const secret = 'a secret for the test';
  let id = 0;
  const isAnswered = () => {
    const accountingOn = [attribute(40, 7), attribute(32, 'gateway.example'), attribute(44, 'restart')];
    client.send(accountingRequest(id++ % 256, accountingOn, secret), port, '127.0.0.1');
    return once(client, 'message', { signal: AbortSignal.timeout(1500) }).then(
      () => true,
      () => false,
    );
  };
  try {
    await page.goto('/operations');
    await submitDialog(page, 'Add client', 'Save', {
      Name: 'Our AAA',
      'Address or network': '127.0.0.1',
      'Shared secret': secret,
    });
    const dialog = await fillDialog(page, 'Set up listener', 'Save', {
      Address: '127.0.0.1',
      'UDP port': String(port),
    });
    await dialog.getByLabel('Listen for accounting').check();
    await dialog.getByRole('button', { name: 'Save' }).click();
    await expect.poll(isAnswered).toBe(true);
    await submitDialog(page.getByRole('row', { name: /Our AAA/ }), 'Remove', 'Remove');
    await expect(page.getByText('No client is listed.')).toBeVisible();
    await expect.poll(isAnswered).toBe(false);
  } finally {
    client.close();
  }
});

test('a watched folder is read', async ({ page }, { outputDir }) => {
  mkdirSync(outputDir, { recursive: true });
  const attributes = {
    ...{ 'Acct-Status-Type': 'Start', 'User-Name': '"guest@nobody.example"', 'NAS-Identifier': '"gateway.example"' },
    ...{
      'Acct-Session-Id': '"WATCHED"',
      'Acct-Multi-Session-Id': '"WATCHED"',
      Timestamp: Math.floor(Date.now() / 1000),
    },
  };
  const lines = Object.entries(attributes).map(([name, value]) => `\t${name} = ${value}\n`);
  writeFileSync(`${outputDir}/detail`, `Wed Jan  1 00:00:00 2025\n${lines.join('')}\n`);
  await page.goto('/operations');
  await submitDialog(page, 'Set up folder', 'Save', { "Folder on the worker's server": outputDir });
  const file = page.getByRole('table', { name: 'Watched files' }).getByRole('row', { name: /detail/ });
  await expect(file.getByRole('cell').nth(1)).toHaveText('1');
});

test('a test file is sent from the list of files', async ({ page }) => {
  await page.goto('/files');
  await submitDialog(page, 'Send a test file', 'Send', { Partner: 'DEUELB' });
  await expect(page.getByRole('heading', { level: 1 })).toContainText('DCT_USAMERDEUELB_');
});

// Last, since the schedule then starts to work on the demo.
test('automation is switched on for all partners', async ({ page }) => {
  await page.goto('/automation');
  const table = page.getByRole('table', { name: 'Automation by partner' });
  await expect(table.getByRole('button', { name: 'Switch on' }).first()).toBeVisible();
  await submitDialog(page, 'Switch on for all', 'Switch on');
  await expect(table.getByRole('button', { name: 'Switch off' }).first()).toBeVisible();
  await expect(table.getByRole('button', { name: 'Switch on' })).toHaveCount(0);
});
