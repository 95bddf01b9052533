import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import * as actions from '@/app/_shared/files/actions';
import { FileList } from '@/components/files/file-list';
import { STAFF } from '@/lib/core/auth/actor';

export const metadata = { title: 'Files' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return <FileList ctx={ctx} params={await searchParams} actions={actions} />;
}
