import type { ReactNode } from 'react';
import { idParam, orNotFound, pageContext, type PageProps } from '@/app/_lib/page-context';
import { getDeal } from '@/lib/contracts/agreements/deals/get-deal';
import { MANAGERS } from '@/lib/core/auth/actor';
import { DealEditor } from '../../deal-editor';

export const metadata = { title: 'Edit a deal' };

export default async function EditDealPage({ params }: PageProps<{ id: string }>): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const draft = await orNotFound(getDeal(ctx, idParam((await params).id)));
  return <DealEditor {...{ ctx, draft }} initial={{ reference: draft.reference, ...draft.terms }} />;
}
