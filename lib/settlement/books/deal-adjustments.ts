import { and, eq, inArray, max } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { Deal } from '@/db/schema/commercial';
import { pastMonths } from '@/db/schema/imports';
import { adjustments, type Adjustment } from '@/db/schema/settlement';
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { add, isZero, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { addMonths, eachMonth, periodOf, type Period } from '@/lib/core/time/calendar';
import { loadUse, type Use } from './deal-use';
import { valueOfDeal, type DealValue, type MemberShare } from './deal-value';
import type { FileAmounts } from './file-amounts';
import { percentageTax } from './monthly-terms';

export interface DealAdjustment extends Pick<
  Adjustment,
  'partner' | 'currency' | 'direction' | 'reason' | 'charge' | 'tax' | 'origin'
> {
  places: number;
}

/** What some deals are worked out from. */
export interface DealBooks {
  contracts: Map<string, Contract>;
  closed: Set<Period>;
  thisMonth: Period;
  use: Use[];
  posted: Adjustment[];
  /** By partner: the last month that an earlier system settled. */
  lastPast: Map<string, Period | null>;
}

export const originOfDeal = ({ id }: Pick<Deal, 'id'>): string => `deal:${id}`;

function loadPostedByDeals(db: Db, all: Deal[]): Promise<Adjustment[]> {
  return db
    .select()
    .from(adjustments)
    .where(and(eq(adjustments.kind, 'deal'), inArray(adjustments.origin, all.map(originOfDeal))))
    .orderBy(adjustments.period, adjustments.partner);
}

/** Nobody has fallen short of a commitment until the last month has ended. */
export function valueThrough({ terms }: Deal, books: DealBooks, through: Period): DealValue {
  const withCommitment = through >= terms.to && terms.to < books.thisMonth;
  return valueOfDeal(terms, books.contracts, books.use, { through, withCommitment });
}

/** What closing that open month would post, if the open months before it were closed first. */
export function adjustmentsOfDeal(deal: Deal, books: DealBooks, period: Period): DealAdjustment[] {
  const { direction, currency, from, to, settle, partners } = deal.terms;
  const isCancelled = deal.status === 'cancelled';
  const lastPast = partners
    .map((partner) => books.lastPast.get(partner) ?? '')
    .sort()
    .at(-1)!;
  const posts = (month: Period): boolean => month >= from && month > lastPast && !books.closed.has(month);
  if (!posts(period)) return [];

  const previous = eachMonth(from, addMonths(period, -1)).findLast(posts);
  const since = books.posted.filter(
    (row) => row.origin === originOfDeal(deal) && row.period > (previous ?? '') && row.period < period,
  );
  const now = valueThrough(deal, books, period);
  const before = previous === undefined ? undefined : valueThrough(deal, books, previous);
  const dueBy = (month: Period | undefined, member: MemberShare | undefined): Decimal =>
    !month || !member || isCancelled || (settle === 'end' && month < to) ? '0' : subtract(member.share, member.cleared);

  return now.members.flatMap((member, place) => {
    const { partner, terms } = member;
    const places = terms?.decimalPlaces ?? 2;
    const own = since.filter((row) => row.partner === partner);
    const earlier = add(dueBy(previous, before?.members[place]), ...own.map((row) => row.charge));
    const charge = round(subtract(dueBy(period, member), earlier), places);
    const tax = isCancelled
      ? round(negate(sum(own.map((row) => row.tax))), places)
      : percentageTax(charge, terms?.[direction]?.taxes ?? [], places);
    if (isZero(charge) && isZero(tax)) return [];
    const reason = `Deal ${deal.reference}: ${causeOf(deal, period)}`;
    return { partner, currency, direction, places, charge, tax, reason, origin: originOfDeal(deal) };
  });
}

/** A member reads it, so it states no figure. */
function causeOf({ status, terms: { to } }: Deal, period: Period): string {
  if (status === 'cancelled') return 'cancelled, and its adjustments given back';
  if (period > to) return 'changes since its term ended';
  return period === to ? 'final share, less what was billed' : 'share to date, less what was billed';
}

export async function loadDealBooks(
  ctx: Context,
  { contracts, closed }: Pick<DealBooks, 'contracts' | 'closed'>,
  all: Deal[],
  amounts: FileAmounts,
): Promise<DealBooks> {
  const months = all.flatMap(({ terms }) => [terms.from, terms.to]).sort();
  const partners = [...new Set(all.flatMap(({ terms }) => terms.partners))];
  const [use, posted, past] = await Promise.all([
    loadUse(ctx.db, { partners, from: months[0], to: months.at(-1)! }, amounts),
    loadPostedByDeals(ctx.db, all),
    ctx.db
      .select({ partner: pastMonths.partner, last: max(pastMonths.period) })
      .from(pastMonths)
      .where(inArray(pastMonths.partner, partners))
      .groupBy(pastMonths.partner),
  ]);
  const lastPast = new Map(past.map(({ partner, last }) => [partner, last]));
  return { contracts, closed, use, posted, lastPast, thisMonth: periodOf(ctx.now()) };
}

/** Of all deals in an open month. A partner's are those of the deals that it is a member of. */
export async function dealAdjustments(
  ctx: Context,
  ledger: Pick<DealBooks, 'contracts' | 'closed'> & { deals: Deal[] },
  period: Period,
  amounts: FileAmounts,
): Promise<DealAdjustment[]> {
  const begun = ledger.deals.filter(
    ({ terms }) => terms.from <= period && terms.partners.some((partner) => maySee(ctx.actor, partner)),
  );
  if (begun.length === 0) return [];
  const books = await loadDealBooks(ctx, ledger, begun, amounts);
  return begun.flatMap((deal) => adjustmentsOfDeal(deal, books, period));
}
