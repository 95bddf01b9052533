import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { param } from '@/components/ui';
import { listDeals } from '@/lib/contracts/agreements/deals/get-deal';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { nextReference } from '@/lib/contracts/agreements/terms/wording';
import { MANAGERS } from '@/lib/core/auth/actor';
import { commonest } from '@/lib/core/lists/group-by';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { DealEditor } from '../deal-editor';

export const metadata = { title: 'New deal' };

export default async function NewDealPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(MANAGERS);
  const like = param(await searchParams, 'like');
  const [all, contracts] = await Promise.all([listDeals(ctx), loadContracts(ctx.db)]);
  const from = addMonths(periodOf(ctx.now()), 1);
  const reference = nextReference(
    'DEAL',
    all.map((deal) => deal.reference),
    Number(from.slice(0, 4)),
  );
  const currency = commonest(
    [...contracts.values()].flatMap(({ versions }) => versions.inbound.at(-1)?.fileCurrency ?? []),
  );
  const blank = { partners: [], direction: 'inbound', from, to: addMonths(from, 11), currency, settle: 'monthly' };
  return (
    <DealEditor ctx={ctx} initial={{ reference, ...(all.find(({ id }) => String(id) === like)?.terms ?? blank) }} />
  );
}
