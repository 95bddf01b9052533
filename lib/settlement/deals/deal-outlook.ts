import type { Deal } from '@/db/schema/commercial';
import type { Adjustment } from '@/db/schema/settlement';
import { getMemberDeal } from '@/lib/contracts/agreements/deals/member-deal';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { addMonths, dayOf, eachMonth, periodOf, type Day, type Period } from '@/lib/core/time/calendar';
import {
  adjustmentsOfDeal,
  loadDealBooks,
  originOfDeal,
  valueThrough,
  type DealBooks,
} from '@/lib/settlement/books/deal-adjustments';
import { loadUse, type Use } from '@/lib/settlement/books/deal-use';
import { valueOfDeal, type DealValue, type MemberShare } from '@/lib/settlement/books/deal-value';
import { amountsFor } from '@/lib/settlement/books/file-amounts';
import { loadLedger } from '@/lib/settlement/books/positions';
import { forecastStart, forecastUse, inCurrency } from './project-use';

export interface MemberStanding extends MemberShare {
  /** By the closes so far. */
  posted: Decimal;
  /** What is still to be posted of its share to date. */
  accrued: Decimal;
}

/** Amounts are without tax. Above zero, an adjustment adds to what the direction bills. */
export interface DealOutlook {
  now: DealValue;
  members: MemberStanding[];
  posted: Adjustment[];
  accrued: Decimal;
  /** For the end of the term, with the commitment. Null once that has come. */
  forecast: DealValue | null;
  /** By how much the commitment is missed, or will be. */
  shortfall: Decimal;
  /** Its value to date at the end of each month: real, and from this month on forecast. */
  course: { period: Period; value: Decimal; isForecast: boolean }[];
  /** The first month that has ended, is open, and has something to post. */
  toClose: Period | undefined;
}

function standingsOf(deal: Deal, books: DealBooks): Pick<DealOutlook, 'now' | 'members' | 'posted'> {
  const now = valueThrough(deal, books, books.thisMonth);
  const posted = books.posted.filter(({ origin }) => origin === originOfDeal(deal));
  const members = now.members.map((member) => {
    const own = sum(posted.flatMap(({ partner, charge }) => (partner === member.partner ? charge : [])));
    const due = deal.status === 'cancelled' ? '0' : subtract(member.share, member.cleared);
    return { ...member, posted: own, accrued: subtract(due, own) };
  });
  return { now, members, posted };
}

function outlookFrom(deal: Deal, books: DealBooks, recent: Use[], today: Day): DealOutlook {
  const { terms } = deal;
  const { thisMonth, contracts } = books;
  const { now, members, posted } = standingsOf(deal, books);
  const isOver = terms.to < thisMonth;
  const older = books.use.filter(({ period }) => period < forecastStart(today));
  const expected = isOver ? books.use : forecastUse([...older, ...inCurrency(recent, terms.currency)], today, terms.to);
  const valueAt = (through: Period): DealValue =>
    valueOfDeal(terms, contracts, expected, { through, withCommitment: through === terms.to });
  const end = valueAt(terms.to);
  return {
    ...{ now, members, posted },
    accrued: sum(members.map(({ accrued }) => accrued)),
    forecast: isOver ? null : end,
    shortfall: subtract(end.value, end.priced),
    course: eachMonth(terms.from, terms.to).map((period) => ({
      period,
      value: valueAt(period).priced,
      isForecast: period >= thisMonth,
    })),
    toClose: eachMonth(terms.to, addMonths(thisMonth, -1)).find(
      (period) => adjustmentsOfDeal(deal, books, period).length > 0,
    ),
  };
}

/** In the order given. */
export async function dealOutlooks(ctx: Context, all: Deal[]): Promise<DealOutlook[]> {
  requireRole(ctx.actor, STAFF);
  if (all.length === 0) return [];
  const today = dayOf(ctx.now());
  const amounts = amountsFor(ctx.actor);
  const partners = [...new Set(all.flatMap(({ terms }) => terms.partners))];
  const [books, recent] = await Promise.all([
    loadLedger(ctx).then((ledger) => loadDealBooks(ctx, ledger, all, amounts)),
    loadUse(ctx.db, { partners, from: forecastStart(today), to: periodOf(today) }, amounts),
  ]);
  return all.map((deal) => {
    const isMembers = ({ partner }: Use): boolean => deal.terms.partners.includes(partner);
    return outlookFrom(deal, { ...books, use: books.use.filter(isMembers) }, recent.filter(isMembers), today);
  });
}

export interface OwnShare extends Pick<MemberStanding, 'megabytes' | 'cleared' | 'share' | 'accrued'> {
  posted: Pick<Adjustment, 'period' | 'charge' | 'tax'>[];
}

/** A member's own figures, and none of the deal as a whole. Null until it is signed. */
export async function ownShareOf(ctx: Context, dealId: number): Promise<OwnShare | null> {
  const { id } = await getMemberDeal(ctx, dealId);
  const ledger = await loadLedger(ctx);
  const deal = ledger.deals.find((each) => each.id === id);
  if (!deal) return null;
  const books = await loadDealBooks(ctx, ledger, [deal], amountsFor(ctx.actor));
  const isOwn = ({ partner }: { partner: string }): boolean => partner === ctx.actor.partner;
  const { megabytes, cleared, share, accrued } = standingsOf(deal, books).members.find(isOwn)!;
  const posted = books.posted.filter(isOwn).map(({ period, charge, tax }) => ({ period, charge, tax }));
  return { megabytes, cleared, share, accrued, posted };
}
