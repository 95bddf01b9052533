import { and, eq, inArray, isNull, or, sql } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { repricedFiles } from '@/db/schema/agreements';
import { clearingFiles as files } from '@/db/schema/clearing';
import { exchangeRates, pegs } from '@/db/schema/rates';
import { changingWhatStands } from '@/db/taking-back';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { compare, type Decimal } from '@/lib/core/money/decimal';
import { deriveRate, type Rate } from './derive-rate';
import { usePeg, type PegQuery } from './peg';

// The transaction holds the write lock on rates, and every partner's lock.

/** The rates that a bill's figures may rest on, and that no longer hold. */
export type WrongPegs = { quote: string; rate: Decimal }[];

declare module '@/db/schema/columns' {
  interface Documents {
    wrongPegs: WrongPegs;
  }
}

export interface MovedPeg extends PegQuery {
  was: Decimal;
  /** Null while no other rate takes its place. */
  is: Decimal | null;
}

type UsedPeg = typeof pegs.$inferSelect;

/** Runs a change that may touch used rates, and returns them. The pegs that rest on them follow, and their bills are noted. */
export function changeUsedRates(tx: Tx, change: () => Promise<Omit<Rate, 'rate'>[]>): Promise<MovedPeg[]> {
  return changingWhatStands(tx, async () => {
    const changed = await change();
    const moved: MovedPeg[] = [];
    for (const peg of changed.length > 0 ? await tx.select().from(pegs) : []) {
      if (!changed.some((rate) => restsOn(peg, rate))) continue;
      const is = await pegAgain(tx, peg);
      if (is !== null && compare(is, peg.rate) === 0) continue;
      await noteBills(tx, peg);
      moved.push({ base: peg.base, quote: peg.quote, period: peg.period, pegDay: peg.pegDay, was: peg.rate, is });
    }
    await markBooksStale(tx);
    await enqueue(tx, 'post-amendments', {}, { key: 'post-amendments' });
    return moved;
  });
}

function restsOn({ base, quote, via, date }: UsedPeg, rate: Omit<Rate, 'rate'>): boolean {
  const isPair = (one: string, other: string): boolean =>
    [rate.base, rate.quote].includes(one) && [rate.base, rate.quote].includes(other);
  return date === rate.date && (via ? isPair(base, via) || isPair(via, quote) : isPair(base, quote));
}

/** It keeps its date if that still has a rate, although a later one may have come since. */
async function pegAgain(tx: Tx, peg: UsedPeg): Promise<Decimal | null> {
  const { base, quote, period, pegDay, date } = peg;
  const itself = and(eq(pegs.base, base), eq(pegs.quote, quote), eq(pegs.period, period), eq(pegs.pegDay, pegDay));
  const ofDate = await tx.select().from(exchangeRates).where(eq(exchangeRates.date, date));
  const derived = deriveRate(
    ofDate.filter((rate) => restsOn(peg, rate)),
    base,
    quote,
  );
  if (derived) await tx.update(pegs).set({ rate: derived.rate, via: derived.via }).where(itself);
  else await tx.delete(pegs).where(itself);
  return (await usePeg(tx, peg))?.rate ?? null;
}

/** Whether a bill was rated at that peg shows when it is repriced, so all of its month and currency are noted. */
async function noteBills(tx: Tx, { base, quote, period, rate }: UsedPeg): Promise<void> {
  const noted = tx
    .select({ id: repricedFiles.fileId })
    .from(repricedFiles)
    .where(sql`wrong_pegs <> '[]'`);
  const bills = await tx
    .select({ fileId: files.id, partner: files.partner })
    .from(files)
    .where(
      and(
        and(eq(files.role, 'bill'), eq(files.status, 'taken'), eq(files.isTest, false), isNull(files.replacedBy)),
        and(eq(files.period, period), eq(files.currency, base), sql`${files.sessions} > 0`),
        or(eq(files.flow, 'sent'), eq(files.answerState, 'released')),
        or(eq(files.peggedRate, rate), inArray(files.id, noted)),
      ),
    );
  if (bills.length === 0) return;
  await tx
    .insert(repricedFiles)
    .values(bills.map((bill) => ({ ...bill, versionIds: [], wrongPegs: [{ quote, rate }] })))
    .onConflictDoUpdate({
      target: repricedFiles.fileId,
      set: { wrongPegs: sql`repriced_files.wrong_pegs || excluded.wrong_pegs`, fingerprint: '' },
    });
}
