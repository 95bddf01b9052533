import type { Context } from '@/lib/core/auth/actor';
import { inviteUser } from '@/lib/core/auth/users/invite-user';
import { totpFor } from '@/lib/core/auth/sign-in/second-factor';
import { setPasswordByLink } from '@/lib/core/auth/users/set-password';
import { beginTwoStep, confirmTwoStep } from '@/lib/core/auth/sign-in/two-step';
import { DEMO_PARTNER } from '@/lib/demo/cast';
import { createToken } from '@/lib/api/api-tokens';
import { saveRadiusClient } from '@/lib/workflows/listener/clients';
import { saveConnection } from '@/lib/workflows/transport/save-connection';

/** Made up for the fixture, and good for nothing else. */
export interface Credentials {
  email: string;
  password: string;
  totpSecret: string;
  apiToken: string;
}

/** The demo has no stored secret, and a later release must be able to read each kind. All share one password. */
export async function addCredentials(ctx: Context): Promise<Credentials> {
  const [email, password] = ['manager@fixture.example', 'a password for the fixture'];
  const { userId, path } = await inviteUser(ctx, { email, name: 'Fixture manager', role: 'manager', partner: null });
  await setPasswordByLink(ctx, { token: path.split('/')[2], password });
  const user: Context = { ...ctx, actor: { userId, name: 'Fixture manager', role: 'manager', partner: null } };
  const { secret } = await beginTwoStep(user, { currentPassword: password });
  await confirmTwoStep(user, { code: totpFor(email, secret).generate({ timestamp: ctx.now().getTime() }) });

  // Paused, so that no test that opens the fixture ever connects.
  const server = { enabled: false, host: '127.0.0.1', username: 'roaming', pushFolder: 'in', pullFolder: 'out' };
  await saveConnection(ctx, { ...server, password, peer: DEMO_PARTNER, protocol: 'sftp', port: 22 });
  await saveConnection(ctx, { ...server, password, peer: 'DEUELB', protocol: 'ftps', port: 990 });
  await saveRadiusClient(ctx, { name: 'AAA server', network: '192.0.2.0/24', secret: password });
  return { email, password, totpSecret: secret, apiToken: await createToken(user, { name: 'Billing system' }) };
}
