import { execFileSync } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { request, type APIRequestContext } from '@playwright/test';
import { onTestFinished } from 'vitest';
import { freeTcpPort, LOOPBACK, makeFolder, startServer } from './process';

export const CLIENT = { id: 'roamledger', secret: 'onlyforthistest' };
const SCOPES = ['openid', 'profile', 'email'];
/** That of the administrator in Glewlwyd's initial database, and so of everyone here. */
const PASSWORD = 'password';

export interface Glewlwyd {
  issuer: string;
  /** A new user's cookies, signed in at the provider and with consent given. */
  signIn: (email: string) => Promise<APIRequestContext>;
}

/** The Glewlwyd OpenID Connect provider, for the length of the test. */
export async function startGlewlwyd(redirectUri: string): Promise<Glewlwyd> {
  const folder = await makeFolder('glewlwyd');
  const port = await freeTcpPort();
  const origin = `http://${LOOPBACK}:${port}`;
  const input = await readFile('/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3');
  execFileSync('sqlite3', ['-cmd', 'pragma synchronous = off', join(folder, 'db')], { input });
  await writeFile(
    join(folder, 'conf'),
    `port=${port}
     bind_address="${LOOPBACK}"
     external_url="${origin}"
     login_url="login.html"
     api_prefix="api"
     log_mode="console"
     log_level="INFO"
     cookie_secure=0
     hash_algorithm="SHA512"
     user_module_path="/usr/lib/glewlwyd/user"
     client_module_path="/usr/lib/glewlwyd/client"
     user_auth_scheme_module_path="/usr/lib/glewlwyd/scheme"
     plugin_module_path="/usr/lib/glewlwyd/plugin"
     database={ type="sqlite3"; path="${folder}/db"; }
    `,
  );
  const isReady = (): Promise<boolean> => fetch(`${origin}/config`).then(Boolean, () => false);
  const stop = await startServer(['glewlwyd', `--config-file=${folder}/conf`], isReady);
  onTestFinished(() => stop().then(() => rm(folder, { recursive: true })));

  const call = (as: APIRequestContext, path: string, data: object, method = 'POST'): Promise<unknown> =>
    as.fetch(`${origin}/api/${path}`, { method, data, failOnStatusCode: true });
  async function session(username: string): Promise<APIRequestContext> {
    const context = await request.newContext();
    onTestFinished(() => context.dispose());
    await call(context, 'auth/', { username, password: PASSWORD });
    return context;
  }
  const admin = await session('admin');
  const issuer = `${origin}/api/oidc`;
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  for (const name of SCOPES.slice(1)) await call(admin, 'scope/', { name, password_required: true });
  await call(admin, 'mod/plugin/', {
    module: 'oidc',
    name: 'oidc',
    display_name: 'OIDC',
    parameters: {
      iss: issuer,
      'jwks-private': JSON.stringify({ keys: [{ ...privateKey.export({ format: 'jwk' }), kid: '1', alg: 'RS256' }] }),
      'jwks-show': true,
      'access-token-duration': 3600,
      'refresh-token-duration': 3600,
      'code-duration': 600,
      'allowed-scope': SCOPES,
      'subject-type': 'public',
      'introspection-revocation-allowed': true,
      'auth-type-code-enabled': true,
      'pkce-allowed': true,
      // Only where the request's `claims` asks for it.
      'email-claim': 'on-demand',
    },
  });
  await call(admin, 'client/', {
    client_id: CLIENT.id,
    password: CLIENT.secret,
    confidential: true,
    redirect_uri: [redirectUri],
    authorization_type: ['code'],
    token_endpoint_auth_method: ['client_secret_basic'],
    scope: [],
    enabled: true,
  });
  return {
    issuer,
    async signIn(email) {
      const [username] = email.split('@');
      await call(admin, 'user/', { username, email, password: PASSWORD, scope: [...SCOPES, 'g_profile'] });
      const user = await session(username);
      await call(user, `auth/grant/${CLIENT.id}/`, { scope: SCOPES.join(' ') }, 'PUT');
      return user;
    },
  };
}
