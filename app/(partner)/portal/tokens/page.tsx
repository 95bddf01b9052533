import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { TokensScreen } from '@/app/_shared/tokens/tokens-screen';

export const metadata = { title: 'API tokens' };

export default async function TokensPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return <TokensScreen ctx={ctx} params={await searchParams} />;
}
