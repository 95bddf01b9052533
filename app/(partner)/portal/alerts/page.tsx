import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { UsageReport } from '@/components/operations/usage-report';
import { PageHeader } from '@/components/ui';
import { reportHighUsage, usageFilterSchema } from '@/lib/usage/alerts/usage-report';
import { siftFilters } from '@/lib/core/lists/filters';

export const metadata = { title: 'High usage' };

export default async function HighUsagePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const { understood: params, refused } = siftFilters(usageFilterSchema, await searchParams);
  return (
    <>
      <PageHeader
        title="High usage"
        description="Your subscribers who passed the daily threshold on our network, open sessions included. Updated every 15 minutes."
      />
      <UsageReport lines={await reportHighUsage(ctx, params)} params={params} refused={refused} forPartner />
    </>
  );
}
