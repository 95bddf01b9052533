import { and, eq, max as latest } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { DIRECTIONS } from '@/db/schema/words';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { ownRows, type Context } from '@/lib/core/auth/actor';
import { remember } from '@/lib/core/io/text';
import { add, divide, multiply, round, type Decimal } from '@/lib/core/money/decimal';
import { daysBetween, firstDay, lastDay, type Day, type Period } from '@/lib/core/time/calendar';
import { BILLS } from '@/lib/settlement/books/file-sums';
import { monthlyTermsOf, ratedCharges } from '@/lib/settlement/books/month-books';
import { termsOfMonth } from '@/lib/settlement/books/periods';
import type { Position, Side } from '@/lib/settlement/books/position';
import type { Ledger } from '@/lib/settlement/books/positions';
import { linesTotal, toPosition } from '@/lib/settlement/books/sides';

export interface Commitment {
  partner: string;
  direction: Direction;
  currency: string;
  places: number;
  /** Without tax, in the file currency. */
  committed: Decimal;
  reached: Decimal;
  forecast: Decimal | null;
}

/** By partner and direction, joined. */
export type LatestDays = Map<string, Day | null>;

export async function loadLatestDays(ctx: Context, period: Period): Promise<LatestDays> {
  const { partner, direction, day } = clearingFiles;
  const rows = await ctx.db
    .select({ partner, direction, day: latest(day) })
    .from(clearingFiles)
    .where(and(BILLS, eq(clearingFiles.period, period), eq(clearingFiles.status, 'taken'), ownRows(ctx.actor, partner)))
    .groupBy(partner, direction);
  return new Map(rows.map((row) => [row.partner + row.direction, row.day]));
}

/** The month's positions if each direction goes on at its daily average, with the monthly terms that would follow. */
export async function forecastMonth(
  ledger: Ledger,
  period: Period,
  now: Position[],
  latestDays: LatestDays,
): Promise<Position[]> {
  const last = lastDay(period);
  const placeOf = remember((day) => daysBetween(firstDay(period), day));
  const accounts = now.map((position) => {
    const contract = ledger.contracts.get(position.partner);
    const start = [firstDay(period), contract?.commercial[0]?.from ?? ''].sort()[1];
    const daysTo = (end: Day): string => String(Math.max(1, placeOf(end) - placeOf(start) + 1));
    const extend = (way: Direction): Side => {
      const side = position[way];
      const through = [latestDays.get(position.partner + way) ?? last, last].sort()[0];
      const [whole, passed] = [daysTo(last), daysTo(through)];
      const scale = (amount: Decimal, places: number): Decimal => divide(multiply(amount, whole), passed, places);
      const places = position.decimalPlaces;
      return {
        ...side,
        bytes: scale(side.bytes, 0),
        charges: scale(side.charges, places),
        taxes: scale(side.taxes, places),
        // Subscribers come back, so only their days grow with the month.
        subscribers: side.subscribers && { ...side.subscribers, days: Number(scale(String(side.subscribers.days), 0)) },
      };
    };
    return { ...position, inbound: extend('inbound'), outbound: extend('outbound') };
  });
  for (const account of accounts) {
    const terms = await monthlyTermsOf(account, accounts, ledger.contracts.get(account.partner), ledger.findPeg);
    for (const way of DIRECTIONS) account[way].terms = terms[way] ?? [];
  }
  return accounts.map(toPosition);
}

/** `forecast` is in the order of `now`, or empty. */
export async function listCommitments(ledger: Ledger, now: Position[], forecast: Position[]): Promise<Commitment[]> {
  const commitments: Commitment[] = [];
  for (const [index, position] of now.entries()) {
    const { partner, period, currency, decimalPlaces } = position;
    for (const direction of DIRECTIONS) {
      const terms = termsOfMonth(ledger.contracts.get(partner), direction, period);
      const network = terms?.[direction];
      if (!network?.monthly?.commitment || terms?.fileCurrency !== currency) continue;
      const peg = await ledger.findPeg({ base: currency, quote: network.iotCurrency, period, pegDay: terms.pegDay });
      if (!peg) continue;
      const reached = (side: Side): Decimal => {
        const repricing = side.terms
          .filter(({ kind }) => kind !== 'commitment' && kind !== 'flatFee')
          .map((line) => ({ ...line, tax: '0' }));
        return round(add(ratedCharges(side, period), linesTotal(repricing)), decimalPlaces);
      };
      commitments.push({
        partner,
        direction,
        currency,
        places: decimalPlaces,
        committed: divide(network.monthly.commitment, peg.rate, decimalPlaces),
        reached: reached(position[direction]),
        forecast: forecast[index] ? reached(forecast[index][direction]) : null,
      });
    }
  }
  return commitments;
}
