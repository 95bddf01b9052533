import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { STAFF } from '@/lib/core/auth/actor';
import { listTokens } from '@/lib/api/api-tokens';
import { TokensScreen } from '../../_shared/tokens/tokens-screen';

export const metadata = { title: 'API tokens' };

export default async function TokensPage(): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <TokensScreen tokens={await listTokens(ctx)} isAdmin={ctx.actor.role === 'admin'} />;
}
