// All that a partner gets of a deal. Each field is named, so that one which is added stays ours until it is listed here.
import type { DealTerms } from '@/lib/contracts/agreements/terms/deal-terms';
import { requireRole, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { loadDeals, noSuchDeal, type DealView } from './get-deal';

export interface MemberDeal extends Pick<DealView, 'id' | 'reference' | 'status' | 'digest' | 'host'> {
  terms: Omit<DealTerms, 'partners'>;
  members: number;
  isAwaited: boolean;
}

function copyFor({ id, reference, status, digest, host, terms, awaited }: DealView, partner: string): MemberDeal {
  const { direction, from, to, currency, settle, commitment, volume } = terms;
  return {
    ...{ id, reference, status, digest, host },
    terms: { direction, from, to, currency, settle, commitment, volume },
    members: terms.partners.length,
    isAwaited: awaited.includes(partner),
  };
}

export async function listMemberDeals(ctx: Context, id?: number): Promise<MemberDeal[]> {
  requireRole(ctx.actor, ['partner']);
  const partner = ctx.actor.partner ?? '';
  const all = await loadDeals(ctx.db, { id, partner });
  return all.filter(({ status }) => status !== 'draft').map((deal) => copyFor(deal, partner));
}

/** Our draft, another's deal and none at all look alike. */
export async function getMemberDeal(ctx: Context, id: number): Promise<MemberDeal> {
  const [deal] = await listMemberDeals(ctx, id);
  if (!deal) throw noSuchDeal();
  return deal;
}

export const memberDealPath = (id: number): string => `/portal/agreement/deals/${id}`;

export async function listMemberTodos(ctx: Context): Promise<Todo[]> {
  return (await listMemberDeals(ctx))
    .filter(({ isAwaited }) => isAwaited)
    .map(({ id, reference }) => ({
      title: `Answer the proposed deal ${reference}`,
      href: memberDealPath(id),
      tone: 'normal',
    }));
}
