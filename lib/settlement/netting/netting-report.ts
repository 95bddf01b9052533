import { z } from 'zod';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, isZero, multiply, negate, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { eachDay, eachMonth, firstDay, periodOf, periodSchema, type Day, type Period } from '@/lib/core/time/calendar';
import { withDisputesAt } from '@/lib/settlement/books/disputes-since';
import { addFigures, figuresOf, type Figures } from '@/lib/settlement/books/figures';
import { amountsFor } from '@/lib/settlement/books/file-amounts';
import { otherDirection } from '@/lib/settlement/books/month-books';
import { loadDaySums, type DaySums } from './netting-days';
import { forecastMonth, listCommitments, loadLatestDays, type Commitment } from './outlook';
import type { Position } from '@/lib/settlement/books/position';
import { loadLedger, positionsIn, type Ledger } from '@/lib/settlement/books/positions';
import { fromPartnersSide } from '@/lib/settlement/books/sides';
import { loadReporting, reportingBasis } from './reporting';

export const MAX_MONTHS = 24;

const inputSchema = z.object({
  from: periodSchema,
  to: periodSchema,
  partner: z.string().optional(),
  /** The reporting currency. Without it, each row is in its agreement's. */
  currency: z
    .string()
    .regex(/^[A-Z]{3}$/)
    .optional(),
});

export interface NettingRow {
  partner: string;
  name: string;
  /** In the currency that was asked for, else in the agreement's. */
  figures: Figures;
  /** In the report's currency; null without a rate. */
  reported: Figures | null;
  forecast: Figures | null;
}

export interface NettingDay {
  day: Day;
  receivable: Decimal;
  payable: Decimal;
  disputed: Decimal;
  running: Decimal;
  /** What has changed the day's net since its month was closed. It counts in a later month. */
  later: Decimal;
}

/** A part of the total that belongs to no day. */
export interface Undated {
  label: string;
  receivable: Decimal;
  payable: Decimal;
}

/** Seen from the side of whoever asks. */
export interface NettingReport {
  /** Of the totals and the days. */
  currency: string;
  currencies: string[];
  positions: Position[];
  rows: NettingRow[];
  total: Figures;
  forecast: Figures | null;
  /** Currencies that the totals leave out for want of a rate. */
  unconverted: string[];
  days: NettingDay[];
  /** With the days, they add up to the total. */
  undated: Undated[];
  commitments: Commitment[];
  closed: Period[];
}

function monthsOf(from: Period, to: Period): Period[] {
  const months = eachMonth(from, to);
  if (months.length === 0 || months.length > MAX_MONTHS)
    throw new Refusal(`Choose a range of 1 to ${MAX_MONTHS} months.`);
  return months;
}

async function loadPositions(
  ctx: Context,
  months: Period[],
  partner?: string,
): Promise<{ ledger: Ledger; ours: Position[] }> {
  const ledger = await loadLedger(ctx);
  const all = await Promise.all(months.map((month) => positionsIn(ctx, ledger, month)));
  const chosen = all.flat().filter((position) => partner === undefined || position.partner === partner);
  return { ledger, ours: await withDisputesAt(ctx.db, chosen, months.at(-1)!, amountsFor(ctx.actor)) };
}

export async function nettingReport(ctx: Context, input: z.input<typeof inputSchema>): Promise<NettingReport> {
  const scope = validate(inputSchema, input);
  const months = monthsOf(scope.from, scope.to);
  const isSingle = months.length === 1;
  const [{ ledger, ours }, directory, daySums, latestDays] = await Promise.all([
    loadPositions(ctx, months, scope.partner),
    loadDirectory(ctx.db),
    loadDaySums(ctx, scope),
    isSingle && scope.from === periodOf(ctx.now()) && loadLatestDays(ctx, scope.from),
  ]);
  const ourForecast = latestDays ? await forecastMonth(ledger, scope.from, ours, latestDays) : [];
  const commitments = isSingle ? await listCommitments(ledger, ours, ourForecast) : [];

  const flipped = ctx.actor.role === 'partner';
  const [positions, forecast] = [ours, ourForecast].map((some) => (flipped ? some.map(fromPartnersSide) : some));
  const turned = <Row extends Pick<DaySums, 'direction'>>(row: Row): Row =>
    flipped ? { ...row, direction: otherDirection(row.direction) } : row;

  const basis = reportingBasis([...ledger.contracts.values()].filter(({ partner }) => maySee(ctx.actor, partner)));
  const used = [...new Set(positions.map((position) => position.currency))];
  const currency = scope.currency ?? (used.length === 1 ? used[0] : (basis.home ?? 'XDR'));
  const places = currencyPlaces(currency);
  const { rateOf, converterFor } = await loadReporting(ledger.findPeg, { currency, pegDay: basis.pegDay }, [
    ...positions,
    ...daySums,
  ]);
  const convert = converterFor(positions);
  const keyOf = (position: Position): string => `${position.partner} ${position.currency}`;
  const bothWays = (some: Position[]): { own: Figures; reported: Figures | null } => ({
    own: addFigures(some.map(figuresOf), some[0].currency, 0),
    reported: convert(some),
  });
  const forecasts = new Map(forecast.map((position) => [keyOf(position), bothWays([position])]));
  const rows = [...groupBy(positions, keyOf)]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([key, some]): NettingRow => {
      const { own: figures, reported: converted } = bothWays(some);
      const useReported = scope.currency !== undefined && converted !== null;
      return {
        partner: some[0].partner,
        name: flipped ? directory.self.name : nameOf(directory, some[0].partner),
        figures: useReported ? converted : figures,
        reported: converted,
        forecast: forecasts.get(key)?.[useReported ? 'reported' : 'own'] ?? null,
      };
    });

  const total = addFigures(
    rows.flatMap((row) => row.reported ?? []),
    currency,
    places,
  );
  const unconverted = [...new Set(rows.filter((row) => !row.reported).map((row) => row.figures.currency))];
  const convertedDays = daySums
    .filter((sums) => !unconverted.includes(sums.currency))
    .map((sums) => {
      const converted = (amount: Decimal): Decimal => round(multiply(amount, rateOf(sums) ?? '0'), total.places);
      return turned({
        ...sums,
        owed: converted(sums.owed),
        disputed: converted(sums.disputed),
        later: converted(sums.later),
      });
    });
  const days = runningPosition(convertedDays, firstDay(scope.from), total.places);
  return {
    currency,
    currencies: basis.currencies,
    positions,
    rows,
    total,
    forecast: forecast.length
      ? addFigures(
          [...forecasts.values()].flatMap((each) => each.reported ?? []),
          currency,
          places,
        )
      : null,
    unconverted,
    days,
    undated: undatedParts(total, days),
    commitments: commitments.map(turned),
    closed: months.filter((month) => ledger.closed.has(month)),
  };
}

function undatedParts({ inbound, outbound, places }: Figures, days: NettingDay[]): Undated[] {
  const rest = (cleared: Decimal, side: 'receivable' | 'payable'): Decimal =>
    subtract(cleared, sum(days.map((day) => day[side])));
  const parts = [
    ['Monthly terms', inbound.terms, outbound.terms],
    ['Adjustments', inbound.adjustments, outbound.adjustments],
    // Conversion rounds each day, and a close of release 1.0.0 kept no file's own figures.
    ['Rounding and undated changes', rest(inbound.cleared, 'receivable'), rest(outbound.cleared, 'payable')],
  ];
  return parts
    .filter(([, ...amounts]) => !amounts.every(isZero))
    .map(([label, receivable, payable]) => ({
      label,
      receivable: round(receivable, places),
      payable: round(payable, places),
    }));
}

/** Every day from the first to the latest that has a file. */
function runningPosition(sums: DaySums[], from: Day, places: number): NettingDay[] {
  const last = sums
    .map((each) => each.day)
    .sort()
    .at(-1);
  let running = '0';
  const byDay = groupBy(sums, (each) => each.day);
  return (last ? eachDay(from, last) : []).map((day) => {
    const ofDay = byDay.get(day) ?? [];
    const [receivable, payable] = ['inbound', 'outbound'].map((direction) =>
      round(sum(ofDay.filter((each) => each.direction === direction).map((each) => each.owed)), places),
    );
    running = round(add(running, subtract(receivable, payable)), places);
    const disputed = round(sum(ofDay.map((each) => each.disputed)), places);
    const later = round(
      sum(ofDay.map((each) => (each.direction === 'inbound' ? each.later : negate(each.later)))),
      places,
    );
    return { day, receivable, payable, disputed, running, later };
  });
}
