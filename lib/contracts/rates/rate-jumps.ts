import { and, between, inArray, or } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { exchangeRates } from '@/db/schema/rates';
import { abs, compare, multiply, subtract, type Decimal } from '@/lib/core/money/decimal';
import { addDays, addMonths } from '@/lib/core/time/calendar';
import { deriveRate } from './derive-rate';
import { findPeg, type Peg, type PegQuery } from './peg';

const DAYS_LOOKED_BACK = 62;

const jumps = (from: Decimal, to: Decimal, percent: number): boolean =>
  compare(multiply(abs(subtract(to, from)), '100'), multiply(from, String(percent))) > 0;

/** The rate before this peg, or the peg of the month before, if it lies too far away. A wrong file is often wrong on every day. */
export async function findRateJump(db: Db, query: PegQuery, peg: Peg, percent: number): Promise<Peg | undefined> {
  const { base, quote, period } = query;
  if (base === quote) return undefined;
  const earlier = await db
    .select()
    .from(exchangeRates)
    .where(
      and(
        between(exchangeRates.date, addDays(peg.date, -DAYS_LOOKED_BACK), addDays(peg.date, -1)),
        or(inArray(exchangeRates.base, [base, quote]), inArray(exchangeRates.quote, [base, quote])),
      ),
    );
  const before = [deriveRate(earlier, base, quote), await findPeg(db, { ...query, period: addMonths(period, -1) })];
  return before.find((each) => each && jumps(each.rate, peg.rate, percent)) ?? undefined;
}
