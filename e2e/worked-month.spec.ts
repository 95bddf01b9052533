import { text } from 'node:stream/consumers';
import type { Page } from '@playwright/test';
import { expect, test } from './support/fixtures';
import { DAYS, expectedResults, monthFolder, PERIOD, setupFiles } from './support/month';
import { type Portal, queryPortal } from './support/portal';

test.use({ data: 'empty' });

const NAMES: Record<string, RegExp> = { DEUNOR: /Nordfunk Süd/, JPNHIK: /Hikari Air/, KORHAN: /Hanbit Mobile/ };

async function confirm(
  page: Page,
  trigger: string,
  button: string,
  fields: Record<string, string> = {},
): Promise<void> {
  await page.getByRole('button', { name: trigger, exact: true }).click();
  const dialog = page.getByRole('dialog');
  for (const [name, value] of Object.entries(fields)) await dialog.getByRole('textbox', { name }).fill(value);
  await dialog.getByRole('button', { name: button, exact: true }).click();
  await expect(dialog).toBeHidden();
}

/** A worker releases them, and the page follows it. */
async function releaseAll(page: Page): Promise<void> {
  await confirm(page, 'Release all answers', 'Release all');
  await expect(page.getByRole('button', { name: 'Release all answers' })).toBeHidden();
}

async function upload(page: Page, portal: Portal, paths: string[], listed: number): Promise<void> {
  await page.goto('/upload');
  await page.waitForLoadState('networkidle');
  const chooser = page.waitForEvent('filechooser');
  await page.getByRole('button', { name: 'Choose files' }).click();
  await (await chooser).setFiles(paths);
  const tabs = page.getByLabel('Which files to show');
  const done = () => queryPortal(portal, `select from imports where status not in ('waiting', 'running')`);
  await expect.poll(done, { timeout: 90_000 }).toHaveLength(listed);
  await expect(tabs).not.toContainText('In progress', { timeout: 90_000 });
}

async function expectNetting(page: Page, round: 'round1' | 'round2'): Promise<void> {
  await page.goto(`/netting?period=${PERIOD}`);
  for (const { partner, receivable, payable, net } of expectedResults()[round].netting) {
    const row = page.getByRole('row', { name: NAMES[partner] }).first();
    // A page leaves out zeros beyond the currency's own places.
    for (const amount of [receivable, payable, net]) await expect(row).toContainText(amount.replace(/^-|0{1,2}$/g, ''));
  }
}

test('an empty install is set up, and clears the worked month to its invoices', async ({ page, portal }) => {
  test.slow();
  const main = page.getByRole('main');

  await test.step('the one-time link makes the first administrator, who describes the operator', async () => {
    await page.goto(portal.setupLink!);
    await page.getByLabel('Your name').fill('Test administrator');
    await page.getByLabel('E-mail address').fill('admin@aurora.example');
    await page.getByLabel('Password', { exact: true }).fill('eleven plums on a sill');
    await page.getByRole('button', { name: 'Create account' }).click();
    const operator = { Name: 'Aurora Wireless', 'WRI code': 'USAAUR', 'NSP ID': '00A101', Realms: 'aurora.example' };
    await confirm(page, 'Set up operator', 'Save operator', operator);
    await expect(main.getByRole('img', { name: 'Done' })).toHaveCount(1);
    await page.goto(portal.setupLink!);
    await expect(page.getByRole('heading', { name: 'This link no longer works' })).toBeVisible();
  });

  const first = [...monthFolder('round1'), ...monthFolder('accounting'), ...setupFiles()];
  await test.step('all the files are dropped at once, and each has its outcome', async () => {
    await upload(page, portal, first, first.length);
    await page.getByRole('button', { name: 'Import as shown' }).click();
    await expect(page.getByRole('listitem', { name: 'rates.csv' })).toContainText('exchange rates added');
    const list = page.getByRole('list', { name: 'Imports' });
    await expect(list.getByRole('listitem').filter({ hasText: 'DCC_JPNHIKUSAAUR_000002' }).first()).toContainText(
      'Rejected',
    );
    await expect(list).not.toContainText('Refused');
  });

  await test.step("a bill's differences lead to one session, and its answer is released", async () => {
    await page.goto('/files?state=draft&partner=JPNHIK');
    await page.getByRole('link', { name: 'DCC_JPNHIKUSAAUR_000001' }).click();
    await page.getByRole('table', { name: 'Differences' }).getByRole('link', { name: '12', exact: true }).click();
    const drawer = page.getByRole('dialog');
    await expect(drawer).toContainText('A3E02767816FE127');
    await expect(drawer).toContainText('1.4465');
    await expect(drawer.getByRole('row', { name: /differs/ }).first()).toBeVisible();
    await page.keyboard.press('Escape');

    await confirm(page, 'Release answer', 'Release');
    const download = page.waitForEvent('download');
    await page.getByRole('link', { name: 'Download X5R' }).click();
    const reject = await text(await (await download).createReadStream());
    const { rejects } = expectedResults().round1.answers.DCC_JPNHIKUSAAUR_000001 as {
      rejects: Record<string, string>[];
    };
    const values = (name: string) => [...reject.matchAll(new RegExp(`<${name}>(.*?)<`, 'g'))].map(([, value]) => value);
    expect(values('Code')).toEqual(rejects.map(({ code }) => code));
    expect(values('ExpectedAmount')).toEqual(rejects.map(({ expected }) => expected));
  });

  await test.step('three days are cleared', async () => {
    await page.goto('/files');
    for (const day of DAYS) await confirm(page, 'Clear a day', 'Clear the day', { Day: day });
    await releaseAll(page);
    await expect(main.getByRole('link', { name: /^DCC_USAAUR/ })).toHaveCount(9);
    await expectNetting(page, 'round1');
  });

  await test.step("the partners' corrections and answers move the netting", async () => {
    await upload(page, portal, monthFolder('round2'), first.length + monthFolder('round2').length);
    await page.goto('/files');
    await releaseAll(page);
    await expectNetting(page, 'round2');
  });

  await test.step('closing drafts the invoices', async () => {
    await page.goto(`/close?period=${PERIOD}`);
    await confirm(page, 'Close October 2026', 'Close the month');
    await page.getByRole('link', { name: 'Statements and X4s' }).click();
    await expect(main).toContainText('MCC_USAAURJPNHIK_000001');
    await main.getByRole('link', { name: '68,054 JPY' }).click();
    await expect(page.getByRole('heading', { level: 1 })).toContainText('Draft invoice');
    for (const amount of ['63,159', '3,948', '947', '68,054']) await expect(main).toContainText(amount);
    expect(JSON.parse(await portal.cli('invoices', '--period', PERIOD, '--json'))).toMatchObject(
      expectedResults().invoices,
    );
  });
});
