import { mkdirSync, writeFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { addDays, dayOf, startOfDay } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { submitDialog } from './support/dialogs';
import { documentText } from './support/document-text';
import { expect, signInAs, test } from './support/fixtures';
import { queryPortal } from './support/portal';
import { visitRecord } from './support/visits';

const NAME = 'Geysir "North" <b>{ehf}';
const PASSWORD = 'a long walk past seven geysers';
const daysAgo = (days: number) => addDays(dayOf(new Date()), -days);

const click = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();
const follow = (page: Page, name: string) => page.getByRole('main').getByRole('link', { name, exact: true }).click();

/** Opens a dialog, fills it, and waits until it has been taken. */
async function dialog(page: Page, trigger: string, submit: string, fields: Record<string, string> = {}) {
  await click(page, trigger);
  for (const [label, value] of Object.entries(fields)) await page.getByRole('dialog').getByLabel(label).fill(value);
  await click(page, submit);
  await expect(page.getByRole('dialog')).toBeHidden();
}

async function setOurPrice(page: Page, price: string, total: string) {
  await expect(page.getByRole('button', { name: 'Save draft' })).toBeEnabled();
  const ours = page.locator('#network-USAMER');
  await ours.getByLabel('Price (USD)').fill(price);
  // The calculator's session is 135 MB.
  await expect(ours.getByRole('status')).toContainText(total);
  await click(page, 'Save draft');
  await expect(page.getByText(`${price} USD per MB up and down (M3)`).first()).toBeVisible();
}

test('a new partner goes from nothing to commercial, and an amendment splits the rating', async ({
  page,
  browser,
  portal,
}, info) => {
  test.slow();
  await signInAs(page, 'admin');

  await test.step('add the partner; a mistake is shown at its field and loses nothing', async () => {
    await page.goto('/partners/new');
    await expect(page.getByRole('button', { name: 'Add partner' })).toBeEnabled();
    const fields = { Name: NAME, 'WRI code': 'islgey', Realms: 'sora.example', 'NSP ID': '274-01' };
    for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
    await click(page, 'Add partner');
    await expect(page.getByLabel('Realms')).toHaveAccessibleDescription(/belongs to Sora Mobile/);
    await page.getByLabel('Realms').fill('geysir.example');
    await click(page, 'Add partner');
    await expect(page.getByRole('heading', { name: NAME })).toBeVisible();
    await expect(page.getByText('F44801')).toBeVisible();
    // The form was scrolled to its end.
    await expect.poll(() => page.evaluate(() => scrollY)).toBe(0);
  });

  await test.step('draft and propose', async () => {
    await follow(page, 'Draft an agreement');
    await expect(page.getByRole('button', { name: 'Create draft' })).toBeEnabled();
    await page.getByLabel('Reference').fill('RA-GEYSIR');
    await page.getByLabel('In effect from').fill(daysAgo(5));
    await page.getByLabel('Currency').fill('EUE');
    await click(page, 'Create draft');
    await expect(page.getByLabel('Currency')).toHaveAccessibleDescription(/EUE is not an ISO 4217 currency/);
    await page.getByLabel('Currency').fill('USD');
    await click(page, 'Create draft');
    await setOurPrice(page, '0.06', '8.10');

    await follow(page, 'Edit technical terms');
    await expect(page.getByRole('button', { name: 'Save draft' })).toBeEnabled();
    await click(page, 'Guidelines: minimum');
    await expect(page.getByRole('status').filter({ hasText: 'weak today' })).toContainText('3DES');
    await click(page, 'Modern');
    await click(page, 'Add profile');
    await page.getByLabel('Profile name').fill('Data');
    await page.getByLabel('Default profile').selectOption('Data');
    await page.locator('#site-ISLGEY').getByRole('button', { name: 'Add AAA server' }).click();
    await page.getByLabel('Host', { exact: true }).fill('192.0.2.50');
    await click(page, 'Save draft');
    await expect(page.getByText('192.0.2.50, ports 1812 and 1813')).toBeVisible();
    await dialog(page, 'Propose', 'Send proposal');
  });
  const agreementPath = new URL(page.url()).pathname;

  const theirs = await (await browser.newContext({ baseURL: portal.url })).newPage();
  await test.step('the partner signs in, asks for a change, and accepts', async () => {
    await follow(page, 'invite them');
    await click(page, 'Invite user');
    const invitation = page.getByRole('dialog');
    await invitation.getByLabel('Name').fill('Geysir roaming desk');
    await invitation.getByLabel('E-mail address').fill('roaming@geysir.example');
    await invitation.getByLabel('Role', { exact: true }).selectOption('partner');
    await invitation.getByLabel('Partner', { exact: true }).selectOption('ISLGEY');
    await click(page, 'Make invitation');
    await theirs.goto(new URL(await invitation.locator('output').innerText()).pathname);
    await expect(theirs.getByRole('button', { name: 'Set password' })).toBeEnabled();
    await theirs.getByLabel('Password', { exact: true }).fill(PASSWORD);
    await click(theirs, 'Set password');
    await theirs.waitForURL('/portal');
    await theirs.goto('/portal/agreement');
    await dialog(theirs, 'Ask for changes', 'Send request', { 'What should change?': 'Five cents, please.' });

    await page.goto(agreementPath);
    await expect(page.getByText('Five cents, please.')).toBeVisible();
    await follow(page, 'Edit commercial terms');
    await setOurPrice(page, '0.05', '6.75');
    await dialog(page, 'Propose', 'Send proposal');
    await theirs.reload();
    await dialog(theirs, 'Accept', 'Accept and sign');
  });

  await test.step('test, and go commercial with a reason for what is open', async () => {
    await page.reload();
    await click(page, 'Start testing');
    await expect(page.getByRole('listitem').filter({ hasText: 'R-[RG-15]' })).toContainText('Met');
    await dialog(page, 'Record a test', 'Record test', { Scenario: 'Network entry' });
    const item = page.getByRole('listitem').filter({ hasText: 'R-[RG-2]' });
    await submitDialog(item, 'Confirm', 'Confirm item', { 'How was it checked?': 'Seen in the lab.' });
    await expect(item).toContainText('Seen in the lab.');
    await item.getByRole('button', { name: 'Reopen' }).click();
    await expect(item).toContainText('To confirm');
    await click(page, 'Send a test file');
    await expect(page.getByRole('link', { name: 'DCT_USAMERISLGEY_000001' })).toBeVisible();
    await click(page, 'Go commercial');
    await page.getByLabel('First day of service').fill(daysAgo(5));
    await click(page, 'Start service');
    await expect(page.getByLabel('Reason')).toHaveAccessibleDescription(/Say why/);
    await page.getByLabel('Reason').fill('A pilot with staff devices only.');
    await click(page, 'Start service');
    await expect(page.getByText(`The agreement is commercial from ${dateName(daysAgo(5))}.`)).toBeVisible();
  });

  await test.step('amend the price; the partner sees the difference', async () => {
    await dialog(page, 'Amend', 'Draft amendment', { 'In effect from': daysAgo(2) });
    await setOurPrice(page, '0.02', '2.70');
    await dialog(page, 'Propose', 'Send proposal');
    await theirs.reload();
    await expect(theirs.getByRole('deletion')).toContainText('0.05 USD per MB');
    await expect(theirs.getByRole('insertion')).toContainText('0.02 USD per MB');
    await dialog(theirs, 'Accept', 'Accept and sign');
  });

  await test.step('each session is rated by the version in force at its start', async () => {
    const midnight = startOfDay(daysAgo(2));
    mkdirSync(info.outputDir, { recursive: true });
    writeFileSync(
      info.outputPath('detail'),
      visitRecord('GEYSIR-BEFORE', 'geysir.example', midnight - 60) +
        visitRecord('GEYSIR-AFTER', 'geysir.example', midnight),
    );
    await portal.cli('import', info.outputPath('detail'));
    for (const [id, charge] of [
      ['GEYSIR-BEFORE', '0.50'],
      ['GEYSIR-AFTER', '0.20'],
    ]) {
      await page.goto(`/sessions?in=records&q=${id}`);
      await expect(page.getByRole('row').filter({ hasText: id })).toContainText(new RegExp(`${charge}0* USD`));
    }
  });

  await test.step('the documents download, each from its own side', async () => {
    const get = (who: Page, document: string) => who.request.get(`/api${agreementPath}/${document}`);
    expect((await (await get(page, 'agreement.pdf')).body()).subarray(0, 5).toString()).toBe('%PDF-');
    expect(await (await get(page, 'proxy.conf')).text()).toContain('realm geysir.example {');
    expect(await (await get(page, 'preferred-networks.csv')).text()).toContain('NSP,2,F44801');
    expect(await (await get(theirs, 'setup.json')).json()).toMatchObject({
      self: 'ISLGEY',
      agreements: [{ status: 'commercial' }],
    });
    expect((await theirs.request.get('/api/agreements/1/agreement.pdf')).status()).toBe(404);
  });
  await theirs.context().close();
});

test('one direction gets its own terms, and they are signed on paper', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/agreements');
  await follow(page, (await page.getByRole('row', { name: 'Andina' }).getByRole('link').textContent())!);
  await follow(page, 'Edit commercial terms');
  await expect(page.getByRole('button', { name: 'Save draft' })).toBeEnabled();
  await page.getByLabel('Different terms for each direction').check();
  await page.getByRole('group', { name: 'When Andina Móvil bills' }).getByLabel('Payment currency').fill('clp');
  await click(page, 'Save draft');
  await expect(page.getByRole('definition').filter({ hasText: 'CLP' })).toHaveCount(1);

  await click(page, 'Signed on paper');
  await page.getByLabel('Signed by').fill('Andina legal desk');
  const scan = page.getByLabel('The signed paper');
  const attach = async (buffer: Buffer) => {
    await scan.setInputFiles({ name: 'scan.pdf', mimeType: 'application/pdf', buffer });
    await click(page, 'Record signature');
  };
  await attach(Buffer.alloc(26 << 20));
  await expect(scan).toHaveAccessibleDescription(/too large to send/);
  await attach(Buffer.from('%PDF-signed'));
  await expect(page.getByRole('button', { name: 'Start testing' })).toBeVisible();
  await page.getByRole('link', { name: /^Versions/ }).click();
  const href = await page.getByRole('link', { name: 'Signed paper' }).getAttribute('href');
  expect(await (await page.request.get(href!)).text()).toBe('%PDF-signed');
});

test('a proposal is withdrawn and discarded, and each member has a PDF of its own', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/agreements');
  await page.getByRole('row', { name: 'Laine' }).getByRole('link').click();
  await follow(page, 'Documents');
  const href = await page.getByRole('link', { name: 'Download PDF for Laine Võrgud' }).getAttribute('href');
  const text = await documentText(await (await page.request.get(href!)).body());
  expect(text).toContain('ESTLAI');
  expect(text).not.toContain('LVADZI');

  await click(page, 'Withdraw');
  await dialog(page, 'Discard', 'Discard draft');
  await page.waitForURL('/agreements');
  await expect(page.getByRole('row', { name: 'Andina' })).toBeVisible();
  await expect(page.getByRole('row', { name: 'Laine' })).toBeHidden();
});

test('an exchange is added, and our own details are changed', async ({ page }) => {
  await signInAs(page, 'admin');
  await page.goto('/partners/new?kind=exchange');
  await expect(page.getByRole('button', { name: 'Add exchange' })).toBeEnabled();
  const fields = { Name: 'Thames Exchange', 'WRI code': 'GBRTHX', Country: 'uk' };
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
  await click(page, 'Add exchange');
  await expect(page.getByLabel('Country')).toHaveAccessibleDescription(/Did you mean GB/);
  await page.getByLabel('Country').fill('GB');
  await click(page, 'Add exchange');
  await expect(page.getByRole('row', { name: 'Thames Exchange' })).toContainText('GBRTHX');

  await page.goto('/partners/USAMER/edit');
  await expect(page.getByRole('button', { name: 'Save' })).toBeEnabled();
  await page.getByLabel('Street').fill('7 Quay Street');
  await click(page, 'Save');
  await expect(page.getByRole('definition').filter({ hasText: '7 Quay Street' })).toBeVisible();
});

test('a new bank account stands only once a second person approves it', async ({ page, portal }) => {
  const account = async () =>
    (
      await queryPortal(
        portal,
        `select profile #>> '{bank,account}' as account from operators where wri_code = 'KORBAD'`,
      )
    )[0].account;
  await signInAs(page, 'manager');
  await page.goto('/partners/KORBAD/edit');
  await expect(page.getByRole('button', { name: 'Save' })).toBeEnabled();
  await page.getByLabel('Account number').fill('555000111');
  await click(page, 'Save');
  await expect(page.getByRole('button', { name: 'Withdraw' })).toBeVisible();
  await expect(page.getByRole('button', { name: 'Approve' })).toBeHidden();
  expect(await account()).toBe('110987654321');

  await signInAs(page, 'finance');
  await page.goto('/partners/KORBAD');
  await dialog(page, 'Approve', 'Approve account');
  expect(await account()).toBe('555000111');
});

test('a rate is entered, and a subscriber is barred and let in again', async ({ page }) => {
  await signInAs(page, 'manager');
  await page.goto('/rates?currency=ISK');
  await dialog(page, 'Enter a rate', 'Save rate', { 'One unit of': 'xdr', Buys: '171.25', 'Of currency': 'isk' });
  await expect(page.getByRole('row').filter({ hasText: 'XDR/ISK' })).toContainText('171.25');

  await page.goto('/barred?q=stolen-device');
  await dialog(page, 'Bar a subscriber', 'Bar subscriber', { 'Subscriber identity': 'stolen-device' });
  await dialog(page, 'Lift', 'Lift bar');
  await expect(page.getByRole('row').filter({ hasText: 'stolen-device' })).toContainText('Lifted');
});
