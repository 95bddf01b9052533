import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { UsageReport } from '@/components/operations/usage-report';
import { PageHeader } from '@/components/ui';

export const metadata = { title: 'High usage' };

export default async function HighUsagePage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return (
    <>
      <PageHeader
        title="High usage"
        description="Your subscribers who passed the daily threshold on our network, open sessions included. Updated every 15 minutes."
      />
      <UsageReport ctx={ctx} params={await searchParams} />
    </>
  );
}
