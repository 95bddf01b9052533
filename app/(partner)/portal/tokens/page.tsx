import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { listTokens } from '@/lib/api/api-tokens';
import { TokensScreen } from '@/app/_shared/tokens/tokens-screen';

export const metadata = { title: 'API tokens' };

export default async function TokensPage(): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return <TokensScreen tokens={await listTokens(ctx)} isAdmin={false} />;
}
