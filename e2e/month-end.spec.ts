import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Locator } from '@playwright/test';
import { strFromU8, unzipSync } from 'fflate';
import { connect } from '@/db/client';
import { systemActor } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { startMailServer, type Mailbox } from '@/lib/core/notifications/testing/mail-server';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { submitDialog } from './support/dialogs';
import { expect, signInAs, test } from './support/fixtures';
import { clearMonthOf } from './support/many-partners';
import { queryPortal } from './support/portal';

const PARTNERS = 150;
const PERIOD = addMonths(periodOf(new Date()), -1);
const PATIENT = { timeout: 180_000 };
let mailbox: Mailbox;

test.use({
  data: 'empty',
  // eslint-disable-next-line no-empty-pattern
  portalEnv: async ({}, provide) => {
    mailbox = await startMailServer();
    await provide({ ROAMLEDGER_DEMO: '1', SMTP_URL: mailbox.url, LOG_LEVEL: 'error' });
    await mailbox.close();
  },
});

async function fetchFile(link: Locator): Promise<Buffer> {
  const [download] = await Promise.all([link.page().waitForEvent('download'), link.click()]);
  return readFile(await download.path());
}

test('two people finish a month of 150 partners in fewer than 20 clicks', async ({ page, portal }, { outputDir }) => {
  test.slow();
  const theirInvoices = await clearMonthOf(portal, PARTNERS, PERIOD, outputDir);
  const { db, close } = connect(portal.databaseUrl, 1);
  await createDemoUsers({ db, actor: systemActor('Test'), now: () => new Date() }, { partner: 'DEU001' }).finally(
    close,
  );
  let clicks = 0;
  await page.exposeFunction('countClick', () => void clicks++);
  await page.addInitScript(`addEventListener('click', (event) => event.isTrusted && countClick(), true)`);
  const main = page.getByRole('main');
  const button = (name: string) => main.getByRole('button', { name, exact: true });
  const follow = (name: string | RegExp) => page.getByRole('link', { name }).first().click();
  async function confirm(trigger: string, submit: string): Promise<void> {
    await button(trigger).click();
    await page.getByRole('dialog').getByRole('button', { name: submit, exact: true }).click();
    await expect(page.getByRole('dialog')).toBeHidden(PATIENT);
  }

  await test.step('one answers, closes, submits and uploads', async () => {
    await signInAs(page, 'finance');
    await follow(`Close ${monthName(PERIOD)}`);
    await confirm('Acknowledge 150 X4 files', 'Acknowledge');
    await confirm(`Close ${monthName(PERIOD)}`, 'Close the month');
    await button('Submit 150 invoices').click();
    await expect(page.getByText('Submitted 150 drafts for approval.')).toBeVisible();
    await follow(/^Upload$/);
    await page.waitForLoadState('networkidle');
    const chooser = page.waitForEvent('filechooser');
    await button('Choose files').click();
    await (
      await chooser
    ).setFiles(
      Object.entries(theirInvoices).map(([name, text]) => ({ name, mimeType: 'text/xml', buffer: Buffer.from(text) })),
    );
    await expect
      .poll(async () => (await queryPortal(portal, `select from invoices where status = 'submitted'`)).length, PATIENT)
      .toBe(2 * PARTNERS);
  });

  await test.step('another approves, downloads and pays', async () => {
    await signInAs(page, 'approver');
    await follow('Approve 300 invoices');
    await confirm('Approve 300 without a flag', 'Approve');
    await expect(main).toContainText('Nothing waits for approval');
    await follow('Month close');
    await expect(main.getByRole('link', { name: /Exceptions/ })).toContainText('0');
    const documents = unzipSync(await fetchFile(main.getByRole('link', { name: 'Documents' })));
    expect(Object.keys(documents)).toHaveLength(7 * PARTNERS);
    await page.goto('/');
    await follow(/Make \d+ payments to partners/);
    await submitDialog(page, 'Make payment file', 'Make file');
    expect(String(await fetchFile(main.getByRole('link', { name: 'pain.001' }).first()))).toContain(
      '<NbOfTxs>64</NbOfTxs>',
    );
  });
  expect(clicks).toBeGreaterThan(10);
  expect(clicks).toBeLessThan(20);

  await test.step('every invoice is mailed, and one can be sent again', async () => {
    const mailed = () => mailbox.mails.filter(({ to }) => to.startsWith('billing@')).length;
    await expect.poll(mailed, PATIENT).toBe(PARTNERS);
    await page.goto('/invoices?side=sent&partner=DEU007');
    await follow(/^Invoice INV/);
    await expect(main).toContainText('Sent to billing@n007.example');
    await button('Send again').click();
    await expect.poll(mailed).toBe(PARTNERS + 1);
  });

  await test.step('the auditor gets the month in one file', async () => {
    await page.goto(`/close?period=${PERIOD}`);
    await expect(main.getByRole('link', { name: /To settle/ })).toContainText('150');
    const pack = unzipSync(await fetchFile(main.getByRole('link', { name: 'Auditor’s pack' })));
    expect(JSON.parse(strFromU8(pack['verify.json'])).ok).toBe(true);
    expect(strFromU8(pack['approvals.csv']).match(/invoice\.approve/g)).toHaveLength(2 * PARTNERS);
    expect(strFromU8(pack['file-hashes.csv'])).toContain('DCC_DEU150USASIM_000001');
    const { SHA256SUMS, ...files } = pack;
    const sums = Object.entries(files).map(
      ([name, bytes]) => `${createHash('sha256').update(bytes).digest('hex')}  ${name}\n`,
    );
    expect(strFromU8(SHA256SUMS)).toBe(sums.join(''));
  });
});
