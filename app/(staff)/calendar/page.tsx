import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { FileCalendar } from '@/components/files/file-calendar';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Calendar' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <FileCalendar ctx={ctx} params={await searchParams} />;
}
