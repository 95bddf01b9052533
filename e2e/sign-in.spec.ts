import type { Page } from '@playwright/test';
import { OAuth2Server } from 'oauth2-mock-server';
import { TOTP } from 'otpauth';
import { admits, listEntryPoints } from './access/entry-points';
import { expect, test as base } from './support/fixtures';

const PASSWORD = 'correct horse battery';
const provider = new OAuth2Server();
let claims = {};
let userInfo = {};

const test = base.extend({
  // eslint-disable-next-line no-empty-pattern
  portalEnv: async ({}, provide) =>
    provide({
      ROAMLEDGER_OIDC_ISSUER: provider.issuer.url!,
      ROAMLEDGER_OIDC_CLIENT_ID: 'roamledger',
      ROAMLEDGER_OIDC_CLIENT_SECRET: 'secret',
      ROAMLEDGER_OIDC_NAME: 'Example ID',
    }),
});
test.use({ data: 'empty' });
test.describe.configure({ mode: 'serial' });

test.beforeAll(async () => {
  await provider.issuer.keys.generate('RS256');
  await provider.start(0, '127.0.0.1');
  provider.issuer.url = `http://127.0.0.1:${provider.address().port}`;
  provider.service.on('beforeTokenSigning', (token) => Object.assign(token.payload, claims));
  provider.service.on('beforeUserinfo', (response) => Object.assign(response.body, userInfo));
});
test.afterAll(() => provider.stop());

const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

async function signIn(page: Page, email: string, password = PASSWORD) {
  await page.getByLabel('E-mail address').fill(email);
  await page.getByLabel('Password').fill(password);
  await press(page, 'Sign in');
}

async function openAsAdmin(page: Page, path: string) {
  await page.goto(path);
  await signIn(page, 'admin@example.net');
  await expect(page).toHaveURL(path);
}

async function invite(page: Page, name: string, role: string): Promise<string> {
  await press(page, 'Invite user');
  const dialog = page.getByRole('dialog');
  await dialog.getByLabel('Name').fill(name);
  await dialog.getByLabel('E-mail address').fill(`${name}@example.net`);
  await dialog.getByLabel('Role').selectOption(role);
  await press(page, 'Make invitation');
  const link = await dialog.getByLabel('Invitation link').innerText();
  await press(page, 'Done');
  return link;
}

test('the set-up link makes the first administrator, who is guided to describe the operator', async ({
  page,
  portal,
}) => {
  await page.goto('/');
  await expect(page.getByText('Nobody has an account yet')).toBeVisible();
  await expect(page.getByRole('button', { name: /Sign in as/ })).toHaveCount(0);

  await page.goto(portal.setupLink!);
  await page.getByLabel('Your name').fill('First administrator');
  await page.getByLabel('E-mail address').fill('admin@example.net');
  await page.getByLabel('Password').fill('short');
  await press(page, 'Create account');
  await expect(page.getByLabel('Password')).toHaveAccessibleDescription('Use at least 12 characters');
  await expect(page.getByLabel('Your name')).toHaveValue('First administrator');
  await page.getByLabel('Password').fill(PASSWORD);
  await press(page, 'Create account');
  await expect(page.getByText('Five steps to your first clearing file')).toBeVisible();

  // Before any set-up, no page is an error.
  for (const { path } of listEntryPoints().filter(
    (entry) => entry.kind === 'page' && admits(entry, 'admin') && !/\[|disputes\/new/.test(entry.path),
  )) {
    await page.goto(path);
    await expect.soft(page.locator('h1'), path).not.toHaveText(/could not be loaded|Page not found/);
  }

  await page.goto('/files');
  await expect(page.getByText('That page opens once your operator is set up')).toBeVisible();
  await press(page, 'Set up operator');
  await page.getByLabel('Name', { exact: true }).fill('Aurora');
  await page.getByLabel('WRI code').fill('usaaur');
  await page.getByLabel('NSP ID').fill('00A1B2');
  await page.getByLabel('Realms').fill('aurora.example, mobile.aurora.example');
  await press(page, 'Save operator');
  await expect(page.locator('[aria-current=step]')).toContainText('Add a roaming partner');
  await page.goto('/files');
  await page.getByRole('complementary', { name: 'Next step' }).getByRole('link').click();
  await expect(page).toHaveURL('/partners/new');

  await page.goto(portal.setupLink!);
  await expect(page.locator('h1')).toHaveText('This link no longer works');
});

test('an invited user joins, must enrol when the role requires it, and is out once deactivated', async ({
  page,
  browser,
  portal,
}) => {
  await openAsAdmin(page, '/users');
  const link = await invite(page, 'clerk', 'Finance');
  const clerk = await (await browser.newContext({ baseURL: portal.url })).newPage();
  await clerk.goto(link);
  await clerk.getByLabel('Password').fill(PASSWORD);
  await press(clerk, 'Set password');
  await expect(clerk.locator('h1')).toHaveText('Home');

  await page.goto('/settings');
  await page.getByLabel('Finance').check();
  await page.getByRole('button', { name: 'Save' }).last().click();
  await expect(page.getByText('Saved.')).toBeVisible();
  expect((await clerk.request.get('/api/audit/export')).status()).toBe(401);
  await clerk.goto('/audit');
  await clerk.getByLabel('Current password').fill(PASSWORD);
  await press(clerk, 'Continue');
  const secret = await clerk.getByLabel('Key').innerText();
  await clerk.getByLabel('Code from the app').fill(new TOTP({ secret }).generate());
  await press(clerk, 'Turn on');
  const [recoveryCode] = (await clerk.getByLabel('Recovery codes').innerText()).split('\n');
  await clerk.getByRole('link', { name: 'I have saved them' }).click();

  // A copy of the cookie is worth nothing after signing out.
  await press(clerk, 'Account: clerk');
  const cookies = await clerk.context().cookies();
  await clerk.getByRole('menuitem', { name: 'Sign out' }).click();
  await expect(clerk).toHaveURL('/sign-in');
  await clerk.context().addCookies(cookies);
  expect((await clerk.request.get('/api/audit/export')).status()).toBe(401);

  await signIn(clerk, 'clerk@example.net', 'not the password');
  await expect(clerk.getByText('The e-mail address or the password is wrong.')).toBeVisible();
  await signIn(clerk, 'clerk@example.net');
  await clerk.getByLabel('Two-step code').fill(recoveryCode);
  await press(clerk, 'Sign in');
  await expect(clerk.locator('h1')).toHaveText('Home');

  await page.goto('/users');
  await page.getByRole('link', { name: 'clerk' }).click();
  await press(page, 'Deactivate');
  await page.getByRole('dialog', { name: 'Deactivate clerk?' }).getByRole('button', { name: 'Deactivate' }).click();
  await expect(page.getByRole('button', { name: 'Reactivate' })).toBeVisible();
  await clerk.getByRole('link', { name: 'Settings' }).click();
  await expect(clerk).toHaveURL(/sign-in/);
  await clerk.context().close();
});

test('single sign-on admits an invited user, and nobody else', async ({ page }) => {
  await openAsAdmin(page, '/users');
  await invite(page, 'colleague', 'Roaming manager');
  await page.context().clearCookies();
  for (const refused of [{ email: 'stranger@example.net', email_verified: true }, { email: 'colleague@example.net' }]) {
    claims = refused;
    await page.goto('/sign-in');
    await press(page, 'Continue with Example ID');
    await expect(page.getByText('you have no active account here')).toBeVisible();
  }
  claims = { email: 'colleague@example.net', email_verified: true };
  await page.goto('/account');
  await press(page, 'Continue with Example ID');
  await expect(page).toHaveURL('/account');
  await expect(page.getByRole('main')).toContainText('Roaming manager');
});

test("an address that only UserInfo gives admits its user, if it is verified and that user's own", async ({ page }) => {
  await openAsAdmin(page, '/users');
  await invite(page, 'newcomer', 'Roaming manager');
  const [sub, email] = ['newcomer-id', 'newcomer@example.net'];
  async function continueWith(inToken: object, atUserInfo: object) {
    [claims, userInfo] = [
      { sub, ...inToken },
      { sub, ...atUserInfo },
    ];
    await page.context().clearCookies();
    await page.goto('/account');
    await press(page, 'Continue with Example ID');
  }
  for (const [inToken, atUserInfo] of [
    [{}, { email }],
    [{}, { email, email_verified: true, sub: 'someone-else' }],
    [{ email_verified: true }, { email }],
    [{ email }, { email: 'other@example.net', email_verified: true }],
  ]) {
    await continueWith(inToken, atUserInfo);
    await expect(page.getByText('you have no active account here')).toBeVisible();
  }
  // Once the user is known, a failing UserInfo no longer matters.
  for (const atUserInfo of [{ email, email_verified: true }, { sub: 'someone-else' }]) {
    await continueWith({}, atUserInfo);
    await expect(page.getByRole('main')).toContainText(email);
  }
});

test('the command line lets a locked-out administrator back in', async ({ page, portal }) => {
  const output = await portal.cli('reset-link', 'admin@example.net', '--two-step');
  await page.goto(output.match(/\/password\/\S+/)![0]);
  await page.getByLabel('Password').fill('another long phrase');
  await press(page, 'Set password');
  await expect(page.getByRole('button', { name: 'Account: First administrator' })).toBeVisible();
});
