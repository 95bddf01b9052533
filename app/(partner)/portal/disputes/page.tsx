import type { ReactNode } from 'react';
import { replyWithDetail } from '@/app/_shared/disputes/actions';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { CaseList } from '@/components/disputes/case-list';
import { DetailRequests } from '@/components/disputes/detail-requests';
import { PageHeader } from '@/components/ui';

export const metadata = { title: 'Disputes' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  return (
    <>
      <PageHeader
        title="Disputes"
        description="Concede, make an offer or ask a question. What is agreed reaches netting at once."
      />
      <DetailRequests ctx={ctx} reply={replyWithDetail} />
      <CaseList ctx={ctx} params={await searchParams} />
    </>
  );
}
