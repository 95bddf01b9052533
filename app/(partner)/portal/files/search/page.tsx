import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { SessionSearch } from '@/components/files/session-search';

export const metadata = { title: 'Sessions' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return <SessionSearch ctx={ctx} params={await searchParams} />;
}
