import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { SessionSearch } from '@/components/files/session-search';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Sessions' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <SessionSearch ctx={ctx} params={await searchParams} />;
}
