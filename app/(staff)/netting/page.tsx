import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NettingView } from '@/components/netting/netting-view';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Netting' };

export default async function NettingPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return NettingView({ ctx, params: await searchParams });
}
