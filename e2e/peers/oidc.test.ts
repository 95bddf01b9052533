import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '@/db/testing/database';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { serveDatabase } from '../support/portal';
import { CLIENT, startGlewlwyd } from './servers/glewlwyd';
import { freeTcpPort } from './servers/process';

test("Glewlwyd's users get in by the address at its UserInfo, if they were invited", { timeout: 600_000 }, async () => {
  const t = await createTestDatabase();
  onTestFinished(t.close);
  await t.addUsers();
  await inviteUser(t.ctx(), { email: 'mei@aurora.example', name: 'Mei', role: 'finance' });
  const port = String(await freeTcpPort());
  const origin = `http://localhost:${port}`;
  const provider = await startGlewlwyd(`${origin}/api/auth/callback/oidc`);
  const env = {
    ROAMLEDGER_URL: origin,
    ROAMLEDGER_OIDC_ISSUER: provider.issuer,
    ROAMLEDGER_OIDC_CLIENT_ID: CLIENT.id,
    ROAMLEDGER_OIDC_CLIENT_SECRET: CLIENT.secret,
    // Glewlwyd never says whether an address is verified.
    ROAMLEDGER_OIDC_TRUST_EMAIL: '1',
  };
  onTestFinished((await serveDatabase(t.url, env, ['--no-worker', '--port', port])).stop);

  async function accountPageOf(email: string) {
    const browser = await provider.signIn(email);
    const { csrfToken } = await (await browser.get(`${origin}/api/auth/csrf`)).json();
    const form = { csrfToken, callbackUrl: '/account' };
    const toProvider = await browser.post(`${origin}/api/auth/signin/oidc`, { form, maxRedirects: 0 });
    // Asked by scope, Glewlwyd would put the address in the ID token too. The last part is its own Continue button.
    const onlyAtUserInfo = new URLSearchParams({ claims: JSON.stringify({ userinfo: { email: null } }) });
    return browser.get(`${toProvider.headers().location}&${onlyAtUserInfo}&g_continue`);
  }
  const invited = await accountPageOf('mei@aurora.example');
  expect(invited.url()).toBe(`${origin}/account`);
  expect(await invited.text()).toContain('mei@aurora.example');
  expect((await accountPageOf('stranger@aurora.example')).url()).toBe(`${origin}/sign-in?error=AccessDenied`);
});
