import type { ReactNode } from 'react';
import { replyWithDetail } from '@/app/_shared/disputes/actions';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { CaseList } from '@/components/disputes/case-list';
import { DetailRequests } from '@/components/disputes/detail-requests';
import { PageHeader } from '@/components/ui';
import { caseFilterSchema, listCases } from '@/lib/clearing/disputes/list-cases';
import { siftFilters } from '@/lib/core/lists/filters';

export const metadata = { title: 'Disputes' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const { understood: params, refused } = siftFilters(caseFilterSchema, await searchParams);
  return (
    <>
      <PageHeader
        title="Disputes"
        description="Concede, make an offer or ask a question. What is agreed reaches netting at once."
      />
      <DetailRequests ctx={ctx} reply={replyWithDetail} />
      <CaseList side="partner" list={await listCases(ctx, params)} params={params} refused={refused} />
    </>
  );
}
