import { and, between, eq, sql, type SQL } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { ownRows, type Context } from '@/lib/core/auth/actor';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Day, Period } from '@/lib/core/time/calendar';
import { amountsFor, counts, IS_DRAFT } from '@/lib/settlement/books/file-amounts';
import { BILLS } from '@/lib/settlement/books/file-sums';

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
  return and(
    BILLS,
    counts(amountsFor(ctx.actor)),
    between(files.period, from, to),
    chosen,
    ownRows(ctx.actor, files.partner),
  );
}

export function loadDaySums(ctx: Context, scope: Scope): Promise<DaySums[]> {
  const { charges, taxes, disputed } = amountsFor(ctx.actor);
  return ctx.db
    .select({
      day: settlingDay,
      period: sql<Period>`${files.period}`,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      owed: sql<Decimal>`sum(${charges} + ${taxes})::text`,
      disputed: sql<Decimal>`sum(${disputed})::text`,
    })
    .from(files)
    .where(inScope(ctx, scope))
    .groupBy(files.day, files.period, files.currency, files.direction);
}

export type DayFile = Pick<ClearingFile, 'id' | 'name' | 'direction' | 'currency' | 'decimalPlaces'> & {
  isDraft: boolean;
  sessions: number;
  owed: Decimal;
  disputed: Decimal;
};

/** The files behind one day's figures. */
export function listDayFiles(ctx: Context, scope: Scope, day: Day): Promise<DayFile[]> {
  const { id, name, direction, currency, decimalPlaces } = files;
  const { sessions, charges, taxes, disputed } = amountsFor(ctx.actor);
  return ctx.db
    .select({
      ...{ id, name, direction, currency, decimalPlaces },
      isDraft: IS_DRAFT,
      sessions: sql<number>`${sessions}::int`,
      owed: sql<Decimal>`(${charges} + ${taxes})::text`,
      disputed: sql<Decimal>`${disputed}::text`,
    })
    .from(files)
    .where(and(inScope(ctx, scope), eq(settlingDay, day)))
    .orderBy(files.name, files.revision);
}
