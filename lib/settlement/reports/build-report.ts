import { DIRECTIONS } from '@/db/schema/words';
import { nameOf, type Directory } from '@/lib/contracts/partners/directory';
import type { Context } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { divide, isPositive, multiply, round, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { addMonths, eachMonth, type Period } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { totalsOf, type Totals } from '@/lib/settlement/books/figures';
import { EARLIER_SYSTEM, loadReportLines, NO_PLAN, type ReportLine, type ReportLines } from './report-lines';
import { DIMENSION_KEYS, NO_KEY, type Dimension, type ReportView } from './report-view';

/** Amounts are without tax, in the reporting currency. */
export interface ReportFigures {
  revenue: Decimal;
  cost: Decimal;
  margin: Decimal;
  inboundBytes: string;
  outboundBytes: string;
  inboundSessions: number;
  outboundSessions: number;
  /** For a million bytes. Null without volume. */
  revenuePerMegabyte: Decimal | null;
  costPerMegabyte: Decimal | null;
}

export interface ReportRow extends ReportFigures {
  key: string;
  label: string;
  /** In as many months just before, and in the same months a year earlier. A month's row has the one month before. */
  before: ReportFigures | null;
  yearBefore: ReportFigures | null;
}

export interface Report {
  view: ReportView;
  currency: string;
  currencies: string[];
  /** The months that the total and the rows are for: the range, or the one month chosen in it. */
  months: Period[];
  total: ReportRow;
  rows: ReportRow[];
  /** For the charts. Each ignores the choice made in its own dimension, so that another can be chosen there. */
  series: (by: Dimension) => ReportRow[];
  /** What netting shows for the same months and partners, with tax. Null for a plan, or without a rate. */
  netted: Pick<Totals, 'receivable' | 'payable'> | null;
  /** Whether a partner is among those chosen. */
  covers: (partner: string) => boolean;
  source: ReportLines;
}

function figuresOfLines(lines: ReportLine[], places: number): ReportFigures {
  const [inbound, outbound] = DIRECTIONS.map((direction) => {
    const own = lines.filter((line) => line.direction === direction);
    const [amount, bytes] = [sum(own.map((line) => line.amount)), sum(own.map((line) => line.bytes))];
    return {
      bytes,
      amount: round(amount, places),
      sessions: own.reduce((count, line) => count + line.sessions, 0),
      price: isPositive(bytes) ? divide(multiply(amount, '1000000'), bytes, 6) : null,
    };
  });
  return {
    revenue: inbound.amount,
    cost: outbound.amount,
    margin: round(subtract(inbound.amount, outbound.amount), places),
    ...{ inboundBytes: inbound.bytes, outboundBytes: outbound.bytes },
    ...{ inboundSessions: inbound.sessions, outboundSessions: outbound.sessions },
    ...{ revenuePerMegabyte: inbound.price, costPerMegabyte: outbound.price },
  };
}

const COUNTRIES = new Intl.DisplayNames('en', { type: 'region' });

export function labelOfKey(by: Dimension, key: string, directory: Directory): string {
  if (by === 'month') return monthName(key);
  if (by === 'partner') return nameOf(directory, key);
  if (key === NO_KEY) return `No ${by}`;
  if (key === NO_PLAN || key === EARLIER_SYSTEM) return key[1].toUpperCase() + key.slice(2, -1);
  return by === 'country' && /^[A-Z]{2}$/.test(key) ? COUNTRIES.of(key)! : key;
}

const shifted = (months: Period[], by: number): Period[] => months.map((month) => addMonths(month, -by));

export async function buildReport(ctx: Context, view: ReportView): Promise<Report> {
  const { only } = view;
  const range = eachMonth(view.from, view.to);
  const months = only.month ? [only.month] : range;
  const needed = [range, months, ...[1, 12, months.length].map((by) => shifted(months, by))].flat();
  const source = await loadReportLines(ctx, [...new Set(needed)], view.currency);
  const { currency, directory, positions, reporting } = source;
  const places = source.lines.reduce((most, line) => Math.max(most, line.places), currencyPlaces(currency));

  const fitting = (ignored?: Dimension): ReportLine[] =>
    source.lines.filter((line) =>
      DIMENSION_KEYS.every((key) => key === 'month' || key === ignored || (only[key] ?? line[key]) === line[key]),
    );
  const rowOf = (key: string, label: string, lines: ReportLine[], own: Period[]): ReportRow => {
    const within = (some: Period[]): ReportLine[] => lines.filter(({ month }) => some.includes(month));
    const [before, yearBefore] = [own.length, 12].map((by) => {
      const earlier = shifted(own, by);
      const then = within(earlier);
      // A comparison that left a currency out would mislead.
      const isWhole = !source.unconverted.some(({ period }) => earlier.includes(period));
      return then.length > 0 && isWhole ? figuresOfLines(then, places) : null;
    });
    return { key, label, ...figuresOfLines(within(own), places), before, yearBefore };
  };
  const rowsBy = (by: Dimension, lines: ReportLine[], own: Period[]): ReportRow[] => {
    const keys = new Set(lines.flatMap((line) => (own.includes(line.month) ? line[by] : [])));
    const linesOf = groupBy(lines, (line) => line[by]);
    return [...keys].sort().map((key) => {
      const label = labelOfKey(by, key, directory);
      return by === 'month' ? rowOf(key, label, lines, [key]) : rowOf(key, label, linesOf.get(key)!, own);
    });
  };

  const covers = (partner: string): boolean => {
    const { country = NO_KEY, group = NO_KEY } = directory.operators.get(partner) ?? {};
    return (
      (only.partner ?? partner) === partner && (only.country ?? country) === country && (only.group ?? group) === group
    );
  };
  const chosen = positions.filter(({ period, partner }) => months.includes(period) && covers(partner));
  const netted = only.plan ? null : reporting.converterFor(chosen)(chosen);
  return {
    ...{ view, currency, months, source, covers, currencies: source.basis.currencies },
    total: rowOf('', 'In all', fitting(), months),
    rows: rowsBy(view.by, fitting(), months),
    series: (by) => rowsBy(by, fitting(by), by === 'month' ? range : months),
    netted: netted && totalsOf(netted),
  };
}

/** Such as "JPY to EUR for March 2026". */
export function missingRatesOf({ source, currency, months }: Report): string[] {
  return source.unconverted
    .filter(({ period }) => months.includes(period))
    .map((each) => `${each.currency} to ${currency} for ${monthName(each.period)}`)
    .sort();
}

/** For a file or a script, where a figure that leaves something out would not be seen to. */
export function requireComplete(report: Report): Report {
  const missing = missingRatesOf(report);
  if (missing.length === 0) return report;
  const more = missing.length > 3 ? ` and ${missing.length - 3} more` : '';
  throw new Refusal(
    `The report needs the rate from ${missing.slice(0, 3).join(', ')}${more}, ` +
      `of day ${report.source.basis.pegDay} of the month before. Import it, or choose another currency.`,
  );
}

export function describeConversion({ currency, source }: Report): string {
  return (
    `Amounts are before tax, with monthly terms, deals and adjustments, each in the month that nets it. ` +
    `Each partner’s month is converted to ${currency} as netting converts it, at the rate of day ${source.basis.pegDay} ` +
    `of the month before, and is rounded once. A megabyte is a million bytes.`
  );
}
