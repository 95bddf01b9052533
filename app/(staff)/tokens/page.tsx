import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { STAFF } from '@/lib/core/auth/actor';
import { TokensScreen } from '../../_shared/tokens/tokens-screen';

export const metadata = { title: 'API tokens' };

export default async function TokensPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <TokensScreen ctx={ctx} params={await searchParams} />;
}
