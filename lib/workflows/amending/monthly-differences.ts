import { and, eq, gte } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { adjustments } from '@/db/schema/settlement';
import { DIRECTIONS } from '@/db/schema/words';
import { countSubscribers } from '@/lib/clearing/files/subscriber-counts';
import { hasSubscriberFees, type Contract } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import { isZero, round, subtract, sum } from '@/lib/core/money/decimal';
import { amountsFor } from '@/lib/settlement/books/file-amounts';
import { loadFileSums, subscribersIn } from '@/lib/settlement/books/file-sums';
import { CHANGES_SESSIONS, hasMonthlyTerms, MonthBooks, monthlyTermsOf } from '@/lib/settlement/books/month-books';
import { pegFinder } from '@/lib/settlement/books/pegs';
import { termsOfMonth } from '@/lib/settlement/books/periods';
import type { TermsLine } from '@/lib/settlement/books/position';
import { addMonths, periodOf, type Period } from '@/lib/core/time/calendar';
import type { DifferenceLine } from './difference-lines';

interface Amendment {
  before: Contract;
  after: Contract;
  from: Period;
  /** What it changes in the price of sessions. */
  repricing: DifferenceLine[];
}

/** How one partner's monthly terms would move in the months that have begun. A month without its rate is left out. */
export async function monthlyDifferences(ctx: Context, amendment: Amendment): Promise<DifferenceLine[]> {
  const { before, after, from, repricing } = amendment;
  const { partner, commercial } = before;
  if (commercial.length === 0 || ![before, after].some(hasMonthlyTerms)) return [];
  const [sums, posted] = await Promise.all([
    loadFileSums(
      ctx.db,
      and(eq(clearingFiles.partner, partner), gte(clearingFiles.period, from)),
      amountsFor(ctx.actor),
    ),
    ctx.db
      .select()
      .from(adjustments)
      .where(and(eq(adjustments.partner, partner), CHANGES_SESSIONS)),
  ]);
  const findPeg = pegFinder(ctx.db);
  const thisMonth = periodOf(ctx.now());
  const lines: DifferenceLine[] = [];
  const first = [from, periodOf(commercial[0].from)].sort()[1];
  for (let period = first; period <= thisMonth; period = addMonths(period, 1)) {
    const books = new MonthBooks(period, [before, after]);
    for (const row of sums.filter((each) => each.period === period)) books.enter(row);
    for (const row of posted) books.find(partner, row.currency)?.[row.direction].adjustments.push(row);
    // The fee may be new, so no stored count need be there.
    for (const direction of DIRECTIONS) {
      if (
        ![before, after].some((contract) => hasSubscriberFees(termsOfMonth(contract, direction, period)?.[direction]))
      )
        continue;
      books.enterSubscribers([
        subscribersIn(await countSubscribers(ctx.db, { period, partner, direction }), amountsFor(ctx.actor)),
      ]);
    }
    const accounts = books.accounts();
    for (const account of accounts) {
      const { currency, decimalPlaces } = account;
      const old = await monthlyTermsOf(account, accounts, before, findPeg);
      for (const line of repricing.filter((each) => each.partner === partner && each.currency === currency))
        account[line.direction].adjustments.push({ ...line, kind: 'amendment', originPeriod: line.period, reason: '' });
      const amended = await monthlyTermsOf(account, accounts, after, findPeg);
      for (const direction of DIRECTIONS) {
        const [was, is] = [old[direction], amended[direction]];
        if (!was || !is) continue;
        const due = (line: TermsLine): boolean => period < thisMonth || line.kind !== 'commitment';
        const [charge, tax] = (['charge', 'tax'] as const).map((part) => {
          const [then, now] = [was, is].map((terms) => sum(terms.filter(due).map((line) => line[part])));
          return round(subtract(now, then), decimalPlaces);
        });
        if (!isZero(charge) || !isZero(tax))
          lines.push({ partner, direction, period, currency, sessions: 0, charge, tax });
      }
    }
  }
  return lines;
}
