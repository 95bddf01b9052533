import { and, between, eq, sql, type SQL } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { Direction } from '@/lib/agreements/contract';
import { ownRows, type Context } from '@/lib/auth/actor';
import type { Decimal } from '@/lib/money/decimal';
import type { Day, Period } from '@/lib/time/calendar';
import { BILLS, COUNTS } from './file-sums';

export interface Scope {
  from: Period;
  to: Period;
  partner?: string;
}

export interface DaySums {
  day: Day;
  period: Period;
  currency: string;
  direction: Direction;
  owed: Decimal;
  disputed: Decimal;
}

const files = clearingFiles;
const monthStart = sql`(${files.period} || '-01')::date`;
/** A file may carry sessions of another month. It settles in its own, so it is shown on that month's nearest day. */
const settlingDay = sql<Day>`least(greatest(${files.day}, ${monthStart}), (${monthStart} + interval '1 month - 1 day')::date)::text`;

function inScope(ctx: Context, { from, to, partner }: Scope): SQL | undefined {
  const chosen = partner === undefined ? undefined : eq(files.partner, partner);
  return and(BILLS, COUNTS, between(files.period, from, to), chosen, ownRows(ctx.actor, files.partner));
}

export function loadDaySums(ctx: Context, scope: Scope): Promise<DaySums[]> {
  return ctx.db
    .select({
      day: settlingDay,
      period: sql<Period>`${files.period}`,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      owed: sql<Decimal>`sum(${files.owedCharges} + ${files.owedTaxes})::text`,
      disputed: sql<Decimal>`sum(${files.disputedAmount})::text`,
    })
    .from(files)
    .where(inScope(ctx, scope))
    .groupBy(files.day, files.period, files.currency, files.direction);
}

/** The files behind one day's figures. */
export function listDayFiles(ctx: Context, scope: Scope, day: Day): Promise<ClearingFile[]> {
  return ctx.db
    .select()
    .from(files)
    .where(and(inScope(ctx, scope), eq(settlingDay, day)))
    .orderBy(files.name, files.revision);
}
