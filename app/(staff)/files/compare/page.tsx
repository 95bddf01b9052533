import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import * as actions from '@/app/_shared/files/actions';
import { CompareScreen } from '@/components/files/compare-screen';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Compare' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <CompareScreen ctx={ctx} params={await searchParams} actions={actions} />;
}
