import { and, between, eq, inArray, or, sql } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { lockRates } from '@/db/locks';
import { exchangeRates, pegs } from '@/db/schema/rates';
import type { Decimal } from '@/lib/core/money/decimal';
import { addDays, addMonths, lastDay, type Day, type Period } from '@/lib/core/time/calendar';
import { deriveRate, type Derivation } from './derive-rate';

export interface PegQuery {
  base: string;
  quote: string;
  period: Period;
  pegDay: number;
}

export interface Peg {
  /** Units of the quote for one of the base, to six places. */
  rate: Decimal;
  date: Day;
}

export const OLDEST_RATE_DAYS = 7;

/** Day `pegDay` of the month before, or that month's last day if it is shorter. */
export function pegDate(period: Period, pegDay: number): Day {
  const before = addMonths(period, -1);
  const day = `${before}-${String(pegDay).padStart(2, '0')}`;
  return day < lastDay(before) ? day : lastDay(before);
}

/** The peg, with how it came about and whether it can still change. */
export async function explainPeg(db: Db, query: PegQuery): Promise<(Derivation & { frozen: boolean }) | null> {
  const { base, quote, period, pegDay } = query;
  const date = pegDate(period, pegDay);
  if (base === quote) return { rate: '1.000000', date, via: null, sources: [], frozen: true };
  const [used] = await db
    .select()
    .from(pegs)
    .where(and(eq(pegs.base, base), eq(pegs.quote, quote), eq(pegs.period, period), eq(pegs.pegDay, pegDay)));
  if (used) return { rate: used.rate, date: used.date, via: used.via, sources: [], frozen: true };
  const candidates = await db
    .select()
    .from(exchangeRates)
    .where(
      and(
        between(exchangeRates.date, addDays(date, -OLDEST_RATE_DAYS), date),
        or(inArray(exchangeRates.base, [base, quote]), inArray(exchangeRates.quote, [base, quote])),
      ),
    );
  const derived = deriveRate(candidates, base, quote);
  return derived && { ...derived, frozen: false };
}

export async function findPeg(db: Db, query: PegQuery): Promise<Peg | null> {
  const peg = await explainPeg(db, query);
  return peg && { rate: peg.rate, date: peg.date };
}

/** As findPeg, and from now on neither the peg nor the rates behind it can change. */
export async function usePeg(tx: Tx, query: PegQuery): Promise<Peg | null> {
  await lockRates(tx, 'read');
  const peg = await explainPeg(tx, query);
  if (!peg || peg.frozen) return peg && { rate: peg.rate, date: peg.date };
  const { base, quote, period, pegDay } = query;
  await tx
    .insert(pegs)
    .values({ base, quote, period, pegDay, rate: peg.rate, date: peg.date, via: peg.via })
    .onConflictDoNothing();
  for (const source of peg.sources) {
    await tx.execute(sql`update exchange_rates set used = true
      where (date, base, quote) = (${source.date}::date, ${source.base}, ${source.quote}) and not used`);
  }
  return { rate: peg.rate, date: peg.date };
}
