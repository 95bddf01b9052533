import { inArray, sql } from 'drizzle-orm';
import { pastMonths } from '@/db/schema/imports';
import { DIRECTIONS } from '@/db/schema/words';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { isZero, multiply, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { periodOf, type Period } from '@/lib/core/time/calendar';
import { roundTogether } from '@/lib/settlement/books/convert';
import type { PlanSum, Position } from '@/lib/settlement/books/position';
import { loadLedger, positionsIn, type Ledger } from '@/lib/settlement/books/positions';
import { plansOf, sideTotals } from '@/lib/settlement/books/sides';
import { loadReporting, reportingBasis, type Reporting, type ReportingBasis } from '@/lib/settlement/netting/reporting';
import { NO_KEY, type Dimension } from './report-view';

/** Beside the plans, so that a report by plan comes to the same total as any other. */
export const NO_PLAN = '(monthly terms and adjustments)';
export const EARLIER_SYSTEM = '(earlier system)';

/** The smallest part of a report. Its amount is in the reporting currency, without tax. */
export interface ReportLine extends Record<Dimension, string> {
  direction: Direction;
  amount: Decimal;
  places: number;
  bytes: string;
  sessions: number;
}

export interface ReportLines {
  currency: string;
  basis: ReportingBasis;
  lines: ReportLine[];
  positions: Position[];
  reporting: Reporting;
  directory: Directory;
  closed: Set<Period>;
  /** Amounts that the lines leave out for want of a rate. */
  unconverted: { period: Period; currency: string }[];
}

/** One direction of one month with one partner, in its own currency. */
interface Source {
  period: Period;
  partner: string;
  currency: string;
  places: number;
  direction: Direction;
  parts: PlanSum[];
}

function sourcesOf({ period, partner, currency, decimalPlaces: places, ...position }: Position): Source[] {
  return DIRECTIONS.map((direction) => {
    const side = position[direction];
    const rest = {
      plan: NO_PLAN,
      sessions: 0,
      bytes: sum(side.adjustments.map(({ bytes }) => bytes ?? '0')),
      charges: subtract(sideTotals(side).charge, side.charges),
    };
    const parts = [...plansOf(side), ...(isZero(rest.charges) && isZero(rest.bytes) ? [] : [rest])];
    return { period, partner, currency, places, direction, parts };
  }).filter(({ parts }) => parts.length > 0);
}

/** Those in which netting can have anything. A long range would otherwise work out years of empty months. */
async function monthsWithBooks(ctx: Context, ledger: Ledger, months: Period[]): Promise<Period[]> {
  const used = await ctx.db.execute<{ period: Period }>(sql`
    select min(period) as period from clearing_files where role = 'bill' union select max(period) from clearing_files where role = 'bill'
    union select min(period) from adjustments union select max(period) from adjustments`);
  const starts = [...ledger.contracts.values()].flatMap(({ commercial }) =>
    commercial.map(({ from }) => periodOf(from)),
  );
  const known = [
    ...used.flatMap(({ period }) => period ?? []),
    ...starts,
    ...ledger.deals.map(({ terms }) => terms.from),
    periodOf(ctx.now()),
  ].sort();
  return months.filter((month) => ledger.closed.has(month) || (month >= known[0] && month <= known.at(-1)!));
}

/** From netting's positions and an earlier system's totals. It reads no session. */
export async function loadReportLines(ctx: Context, months: Period[], asked: string | undefined): Promise<ReportLines> {
  requireRole(ctx.actor, STAFF);
  const [ledger, directory, past] = await Promise.all([
    loadLedger(ctx),
    loadDirectory(ctx.db),
    ctx.db.select().from(pastMonths).where(inArray(pastMonths.period, months)),
  ]);
  const basis = reportingBasis([...ledger.contracts.values()]);
  const currency = asked ?? basis.home ?? 'XDR';
  const wanted = await monthsWithBooks(ctx, ledger, months);
  const positions = (await Promise.all(wanted.map((month) => positionsIn(ctx, ledger, month)))).flat();
  const reporting = await loadReporting(ledger.findPeg, { currency, pegDay: basis.pegDay }, [...positions, ...past]);

  const sources: Source[] = [
    ...positions.flatMap(sourcesOf),
    ...past.map(({ amount, bytes, sessions, ...month }) => ({
      ...month,
      places: Math.max(currencyPlaces(month.currency), amount.split('.')[1]?.length ?? 0),
      parts: [{ plan: EARLIER_SYSTEM, sessions, bytes, charges: amount }],
    })),
  ];
  const lines = sources.flatMap((source) => {
    const { period: month, partner, direction, parts } = source;
    const { country = NO_KEY, group = NO_KEY } = directory.operators.get(partner) ?? {};
    const rate = reporting.rateOf(source) ?? '0';
    const places = source.currency === currency ? source.places : currencyPlaces(currency);
    const amounts = roundTogether(
      parts.map(({ charges }) => multiply(charges, rate)),
      places,
    );
    return parts.map(({ plan, bytes, sessions }, place): ReportLine => ({
      ...{ month, partner, country, group, plan, direction, places, bytes, sessions },
      amount: amounts[place],
    }));
  });
  const unconverted = groupsOf(
    sources.filter((source) => !reporting.rateOf(source) && source.parts.some(({ charges }) => !isZero(charges))),
    ({ period, currency }) => period + currency,
  ).map(([{ period, currency }]) => ({ period, currency }));
  return { currency, basis, lines, positions, reporting, directory, closed: ledger.closed, unconverted };
}
