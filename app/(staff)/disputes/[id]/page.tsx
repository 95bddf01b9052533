import type { ReactNode } from 'react';
import * as actions from '@/app/_shared/disputes/actions';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { CasePage } from '@/components/disputes/case-page';
import { STAFF } from '@/lib/core/auth/actor';
import { caseSessionList, getCase } from '@/lib/clearing/disputes/get-case';

export const metadata = { title: 'Dispute' };

export default async function Page({ params, searchParams }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(STAFF);
  const dispute = await orNotFound(getCase(ctx, idParam((await params).id)));
  const page = await (await caseSessionList(ctx, dispute.id)).page(await searchParams);
  return <CasePage dispute={dispute} page={page} role={ctx.actor.role} actions={actions} />;
}
