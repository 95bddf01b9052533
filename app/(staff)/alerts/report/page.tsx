import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { UsageReport } from '@/components/operations/usage-report';
import { reportHighUsage, usageFilterSchema } from '@/lib/usage/alerts/usage-report';
import { STAFF } from '@/lib/core/auth/actor';
import { siftFilters } from '@/lib/core/lists/filters';
import { AlertTabs } from '../alert-tabs';

export const metadata = { title: 'High-usage report' };

export default async function ReportPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const { understood: params, refused } = siftFilters(usageFilterSchema, await searchParams);
  return (
    <>
      <AlertTabs active="report" />
      <UsageReport lines={await reportHighUsage(ctx, params)} params={params} refused={refused} />
    </>
  );
}
