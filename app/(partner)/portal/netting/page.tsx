import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NettingView } from '@/components/netting/netting-view';

export const metadata = { title: 'Netting' };

export default async function NettingPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return NettingView({ ctx, params: await searchParams });
}
