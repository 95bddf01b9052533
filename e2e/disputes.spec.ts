import { readFile } from 'node:fs/promises';
import type { Page } from '@playwright/test';
import { connect } from '@/db/client';
import { systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { expect, signInAs, test } from './support/fixtures';
import { monthFile, monthFolder, PERIOD, setupFiles } from './support/month';
import type { Portal } from './support/portal';

test.use({ data: 'empty' });

// Hikari Air billed two sessions of this file at an old price: 9.1521 XDR for what is worth 6.5895.
const FAULTY = 'DCC_JPNHIKUSAAUR_000003';
const PATIENCE = 120_000;

async function prepare(portal: Portal) {
  await portal.cli('import', ...setupFiles(), ...monthFolder('accounting'));
  const { db, close } = connect(portal.databaseUrl, 1);
  await createDemoUsers({ db, actor: systemActor('Test'), now: () => new Date() }, { partner: 'JPNHIK' });
  await close();
}

async function submitDialog(page: Page, trigger: string, submit: string, amount?: string) {
  await page.getByRole('button', { name: trigger, exact: true }).click();
  const dialog = page.getByRole('dialog');
  if (amount) await dialog.getByLabel(/^Amount/).fill(amount);
  await dialog.getByRole('button', { name: submit, exact: true }).click();
  await expect(dialog).toBeHidden();
}

async function uploadFaultyFile(page: Page) {
  // The button does nothing until the page's scripts have loaded.
  await expect(async () => {
    const [chooser] = await Promise.all([
      page.waitForEvent('filechooser', { timeout: 2000 }),
      page.getByRole('button', { name: 'Choose files' }).click(),
    ]);
    await chooser.setFiles(monthFile(`round1/${FAULTY}`));
  }).toPass({ timeout: PATIENCE });
}

const card = (page: Page, label: string) =>
  page.getByRole('main').getByText(label, { exact: true }).first().locator('..');

test('a manager and a partner settle a faulty X5, and see the same net', async ({ page: manager, browser, portal }) => {
  await prepare(portal);
  const partner = await (await browser.newContext({ baseURL: portal.url })).newPage();
  await signInAs(manager, 'manager');
  await signInAs(partner, 'partner');

  await test.step('the partner checks its file, and then sends it', async () => {
    await partner.goto('/portal/upload');
    await partner.getByLabel(/^Check only/).check();
    await uploadFaultyFile(partner);
    await expect(partner.getByText('Only checked; nothing was kept')).toBeVisible();
    await partner.getByLabel(/^Check only/).uncheck();
    await uploadFaultyFile(partner);
  });

  await test.step('the manager releases the reject, which opens a case with its cause', async () => {
    await expect(async () => {
      await manager.goto('/files');
      await manager.getByRole('link', { name: FAULTY }).click({ timeout: 2000 });
    }).toPass({ timeout: PATIENCE });
    await submitDialog(manager, 'Release answer', 'Release');
    await expect(async () => {
      await manager.goto('/disputes');
      await manager
        .getByRole('row', { name: /earlier/i })
        .getByRole('link')
        .click({ timeout: 2000 });
    }).toPass({ timeout: PATIENCE });
    await expect(manager.getByRole('heading', { level: 1 })).toHaveText(/earlier/i);
    await expect(card(manager, 'Billed')).toContainText('9.1521');
    await manager.getByLabel('Internal note').check();
    await manager.getByLabel('Note for our staff').fill('We could go up to 8.');
    await manager.getByRole('button', { name: 'Save note' }).click();
    await expect(manager.getByRole('list', { name: 'History' })).toContainText('We could go up to 8.');
  });

  await test.step('the partner attaches its price list and makes an offer', async () => {
    await partner.goto('/portal/disputes');
    await partner
      .getByRole('row', { name: /earlier/i })
      .getByRole('link')
      .click();
    const attachment = { name: '料金表.html', mimeType: 'text/html', buffer: Buffer.from('<h1>Prices</h1>') };
    await expect(partner.getByRole('button', { name: 'Send message' })).toBeEnabled();
    await partner.getByLabel('Attachment').setInputFiles(attachment);
    await partner.getByRole('button', { name: 'Send message' }).click();
    await expect(partner.getByRole('link', { name: attachment.name })).toBeVisible();
    await submitDialog(partner, 'Make an offer', 'Send offer', '8.50');
    expect(await partner.content()).not.toContain('We could go up to 8.');
  });

  await test.step('the manager is told, and makes a counter-offer', async () => {
    await manager.goto('/notifications');
    await manager.getByRole('link', { name: /Hikari Air offered 8.5000 XDR/ }).click();
    const download = manager.waitForEvent('download');
    await manager.getByRole('link', { name: '料金表.html' }).click();
    expect(await readFile(await (await download).path(), 'utf8')).toBe('<h1>Prices</h1>');
    await submitDialog(manager, 'Counter-offer', 'Send offer', '7.25');
  });

  await test.step('the partner accepts', async () => {
    await partner.reload();
    await expect(partner.getByText('Aurora Wireless offers to settle at 7.2500 XDR')).toBeVisible();
    await submitDialog(partner, 'Accept offer', 'Accept and settle');
    await expect(card(partner, 'They owe')).toContainText('7.2500');
  });

  // The file's 15.4412, less the 9.1521 billed, plus the 7.25 agreed.
  await manager.goto(`/netting?period=${PERIOD}&partner=JPNHIK`);
  await partner.goto(`/portal/netting?period=${PERIOD}`);
  await expect(card(manager, 'Net')).toContainText(/[-−]13\.5391\s*XDR/);
  await expect(card(partner, 'Net')).toContainText(/\+13\.5391\s*XDR/);
  await partner.context().close();
});
