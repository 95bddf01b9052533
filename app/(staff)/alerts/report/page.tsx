import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { UsageReport } from '@/components/operations/usage-report';
import { STAFF } from '@/lib/core/auth/actor';
import { AlertTabs } from '../alert-tabs';

export const metadata = { title: 'High-usage report' };

export default async function ReportPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  return (
    <>
      <AlertTabs active="report" />
      <UsageReport ctx={ctx} params={await searchParams} />
    </>
  );
}
