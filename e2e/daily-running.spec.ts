import { generateKeyPairSync } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { connect } from '@/db/client';
import { systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { startMailServer, type Mailbox } from '@/lib/core/notifications/testing/mail-server';
import { fillDialog, submitDialog } from './support/dialogs';
import { test as base, expect, signInAs } from './support/fixtures';
import { detailOf } from './support/installs';
import { monthFolder, setupFiles } from './support/month';
import { queryPortal } from './support/portal';
import { startSftpServer } from './support/sftp-server';

const test = base.extend<object, { mailbox: Mailbox }>({
  mailbox: [
    // eslint-disable-next-line no-empty-pattern
    async ({}, provide) => {
      const mailbox = await startMailServer();
      await provide(mailbox);
      await mailbox.close();
    },
    { scope: 'worker' },
  ],
  portalEnv: async ({ mailbox }, provide) =>
    provide({ ROAMLEDGER_DEMO: '1', SMTP_URL: mailbox.url.replace('//', '//roamledger:mail-password@') }),
});
test.use({ data: 'empty' });

test.beforeEach(async ({ page, portal }) => {
  if ((await queryPortal(portal, 'select from users')).length === 0) {
    const { db, close } = connect(portal.databaseUrl, 1);
    const ctx = { db, actor: systemActor('Test'), now: () => new Date() };
    await createDemoUsers(ctx, { partner: 'JPNHIK' }).finally(close);
    await portal.cli('import', ...setupFiles(), ...monthFolder('accounting'));
  }
  await signInAs(page, 'admin');
});

test('clearing a day warns first, and is refused when the warning has changed', async ({ page, portal }, info) => {
  await page.goto('/files');
  const dialog = await fillDialog(page, 'Clear a day', 'Clear the day', { Day: '2026-10-30', Partner: 'JPNHIK' });
  const warnings = dialog.getByRole('status', { includeHidden: true });
  await expect(warnings).toHaveAttribute('aria-busy', 'false');
  await expect(warnings).toBeEmpty();

  await dialog.getByLabel('Day').fill('2026-11-02');
  await expect(warnings).toContainText('No accounting has arrived for 2 November 2026');
  await expect(warnings).toContainText(/\d+ sessions of October 2026 will be billed in November 2026/);
  const shown = Number((await warnings.innerText()).match(/(\d+) for JPNHIK/)![1]);

  const late = info.outputPath('detail');
  await writeFile(late, detailOf({ id: 'late', home: 'JPNHIK', visited: 'USAAUR', end: '2026-10-31T10:00:00Z' }));
  await portal.cli('import', late);
  await dialog.getByRole('button', { name: 'Clear the day' }).click();
  await expect(dialog.getByRole('alert')).toContainText('Nothing was cleared');
  await expect(warnings).toContainText(`${shown + 1} for JPNHIK`);
  await dialog.getByRole('button', { name: 'Clear the day' }).click();
  await expect(page.getByRole('row', { name: /DCC_USAAURJPNHIK_000001/ })).toBeVisible({ timeout: 30_000 });
});

test('a connection is added, pinned, tested, used, used again and removed', async ({ page, portal }, { outputDir }) => {
  const server = await startSftpServer('their password');
  const locked = { type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase: ' our passphrase ' } as const;
  try {
    await page.goto('/connections');
    const dialog = await fillDialog(page, 'Add connection', 'Save', {
      'Partner or exchange': 'JPNHIK',
      Protocol: 'ftps-implicit',
      'User name': 'aurora',
      Password: 'their password',
    });
    const port = dialog.getByLabel('Port', { exact: true });
    await expect(port).toHaveValue('990');
    await dialog.getByLabel('Protocol').selectOption('sftp');
    await port.fill(String(server.port));
    await dialog.getByLabel('Host', { exact: true }).fill('127.0.0.1');
    await dialog.getByLabel('Private key').fill(generateKeyPairSync('ed25519').privateKey.export(locked).toString());
    await dialog.getByLabel('passphrase').fill('not it');
    await dialog.getByRole('button', { name: 'Save' }).click();
    await expect(dialog).toContainText('The passphrase does not open this key.');
    await dialog.getByLabel('passphrase').fill(locked.passphrase);
    await dialog.getByRole('button', { name: 'Save' }).click();

    await page.getByRole('button', { name: 'Test connection' }).click();
    await page.getByRole('button', { name: 'Pin this key' }).click();
    await expect(page.getByRole('dialog')).toContainText('Signed in, read out and wrote to in.');
    await page.keyboard.press('Escape');
    await submitDialog(page, 'Edit', 'Save', { 'We write to': 'inbox' });

    const written = await portal.cli('clear', '--date', '2026-10-29', '--out', outputDir);
    const path = `inbox/${written.match(/DCC_USAAURJPNHIK_\d+/)![0]}`;
    await expect.poll(() => server.delivered, { timeout: 30_000 }).toEqual([path]);
    await page.goto('/connections');
    await page.getByRole('button', { name: 'Send again' }).click();
    await expect.poll(() => server.delivered, { timeout: 30_000 }).toEqual([path, path]);

    await submitDialog(page, 'Remove', 'Remove');
    await expect(page.getByText('No connections yet')).toBeVisible();
  } finally {
    server.close();
  }
});

test('a subscriber is barred again from the date of a bar that was a mistake', async ({ page }) => {
  await page.goto('/barred');
  const row = page.getByRole('row', { name: /lost-phone/ });
  const bar = () =>
    submitDialog(page, 'Bar a subscriber', 'Bar subscriber', {
      'Subscriber identity': 'lost-phone',
      From: '2026-10-01',
    });
  await bar();
  const dialog = await fillDialog(row, 'Lift', 'Lift bar');
  await dialog.getByLabel('It was a mistake').check();
  await dialog.getByRole('button', { name: 'Lift bar' }).click();
  await expect(row).toContainText('Cancelled');
  await bar();
  await expect(row).toContainText('Barred');

  await submitDialog(row, 'Lift', 'Lift bar');
  await expect(row).toContainText('Lifted');
  await submitDialog(row, 'It was a mistake', 'Cancel the bar');
  await expect(row).toContainText('Cancelled');
});

test('Settings warn of mail without TLS and forbid it, and keep the hours of silence', async ({ page, mailbox }) => {
  async function invite(name: string) {
    await page.goto('/users');
    const fields = { Name: name, 'E-mail address': `${name}@aurora.example`, Role: 'finance' };
    await fillDialog(page, 'Invite user', 'Make invitation', fields);
    await page.getByRole('button', { name: 'Make invitation' }).click();
  }
  async function save(label: string) {
    const form = page.locator('form', { has: page.getByLabel(label) });
    await form.getByRole('button', { name: 'Save' }).click();
    await expect(page.getByText('Saved.')).toBeVisible();
    await page.reload();
  }
  await invite('mei');
  await expect(page.getByText('It was e-mailed to mei@aurora.example.')).toBeVisible();
  await page.goto('/settings');
  await expect(page.getByRole('main')).toContainText(/The last e-mail went without TLS.*SMTP password/);
  expect(await page.content()).not.toContain('mail-password');
  await page.getByLabel('Never send without TLS').check();
  await save('Never send without TLS');
  await expect(page.getByText('Only over TLS')).toBeVisible();

  await page.getByLabel('Hours of silence').fill('36');
  await save('Hours of silence');
  await expect(page.getByLabel('Hours of silence')).toHaveValue('36');

  await invite('ken');
  await expect(page.getByText('It could not be e-mailed to ken@aurora.example')).toBeVisible();
  expect(mailbox.mails.map(({ to }) => to)).not.toContain('ken@aurora.example');
});
