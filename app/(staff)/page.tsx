import type { ReactNode } from 'react';
import { pageContext } from '@/app/_lib/page-context';
import { PageHeader } from '@/components/ui';
import { STAFF } from '@/lib/auth/actor';

export default async function HomePage(): Promise<ReactNode> {
  await pageContext(STAFF);
  return <PageHeader title="Home" />;
}
