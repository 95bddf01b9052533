import type { ReactNode } from 'react';
import * as actions from '@/app/_shared/disputes/actions';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { CasePage } from '@/components/disputes/case-page';
import { caseSessionFilterSchema, getCase, listCaseSessions } from '@/lib/clearing/disputes/get-case';
import { siftFilters } from '@/lib/core/lists/filters';

export const metadata = { title: 'Dispute' };

export default async function Page({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const dispute = await orNotFound(getCase(ctx, idParam((await params).id)));
  const { understood } = siftFilters(caseSessionFilterSchema, await searchParams);
  const page = await listCaseSessions(ctx, dispute.id, understood);
  return <CasePage dispute={dispute} page={page} role={ctx.actor.role} actions={actions} />;
}
