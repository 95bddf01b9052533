import { hash, randomBytes } from 'node:crypto';
import type { TokenScope } from '@/lib/api/api-tokens';
import type { DemoKey } from '@/lib/core/auth/users/create-demo-users';
import { queryPortal, type Portal } from '../support/portal';

export type Tokens = Record<TokenScope, string>;

/** Written to the table, so that a role also gets the kind that it may not make, as a former administrator has. */
export async function giveTokens(portal: Portal, account: DemoKey): Promise<Tokens> {
  const give = async (scope: TokenScope): Promise<string> => {
    const token = `rl_${randomBytes(32).toString('base64url')}`;
    await queryPortal(
      portal,
      `insert into api_tokens (user_id, name, scope, hash, hint, created_at)
      select id, 'Test', '${scope}', '${hash('sha256', token)}', '', now() from users where demo_key = '${account}'`,
    );
    return token;
  };
  return { api: await give('api'), metrics: await give('metrics') };
}
