import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import * as actions from '@/app/_shared/files/actions';
import { FileScreen } from '@/components/files/diff/file-screen';
import { STAFF } from '@/lib/core/auth/actor';
import { getFile } from '@/lib/clearing/visibility/visible-files';

export const metadata = { title: 'File' };

export default async function Page({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const file = await orNotFound(getFile(ctx, idParam((await params).id)));
  return <FileScreen ctx={ctx} file={file} params={await searchParams} actions={actions} />;
}
