import { and, between, eq, or, sql, type SQL } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { closedFiles } from '@/db/schema/ledger';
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
  /** How `owed` has changed since the month was closed. */
  later: Decimal;
}

const files = clearingFiles;
const monthStart = sql`(${files.period} || '-01')::date`;
/** A file may carry sessions of another month. It settles in its own, so it is shown on that month's nearest day. */
const settlingDay = sql<Day>`least(greatest(${files.day}, ${monthStart}), (${monthStart} + interval '1 month - 1 day')::date)::text`;

function inScope(ctx: Context, { from, to, partner }: Scope): SQL | undefined {
  const chosen = partner === undefined ? undefined : eq(files.partner, partner);
  return and(
    BILLS,
    or(counts(amountsFor(ctx.actor)), sql`(${closedFiles.owed} <> 0 or ${closedFiles.disputed} <> 0)`),
    between(files.period, from, to),
    chosen,
    ownRows(ctx.actor, files.partner),
  );
}

const WAS_CLOSED = eq(closedFiles.fileId, files.id);

/** A closed month's file counts as it was frozen. In a range that runs on, its disputes are those that still stand. */
function shownAmounts(ctx: Context, { to }: Scope): Record<'sessions' | 'owed' | 'disputed' | 'later', SQL> {
  const { sessions, charges, taxes, disputed } = amountsFor(ctx.actor);
  const owed = sql`coalesce(${closedFiles.owed}, ${charges} + ${taxes})`;
  return {
    owed,
    sessions: sql`coalesce(${closedFiles.sessions}, ${sessions})`,
    disputed: sql`case when ${files.period} < ${to} then ${disputed} else coalesce(${closedFiles.disputed}, ${disputed}) end`,
    later: sql`(${charges} + ${taxes} - ${owed})`,
  };
}

export function loadDaySums(ctx: Context, scope: Scope): Promise<DaySums[]> {
  const { owed, disputed, later } = shownAmounts(ctx, scope);
  return ctx.db
    .select({
      day: settlingDay,
      period: sql<Period>`${files.period}`,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      owed: sql<Decimal>`sum(${owed})::text`,
      later: sql<Decimal>`sum(${later})::text`,
      disputed: sql<Decimal>`sum(${disputed})::text`,
    })
    .from(files)
    .leftJoin(closedFiles, WAS_CLOSED)
    .where(inScope(ctx, scope))
    .groupBy(files.day, files.period, files.currency, files.direction);
}

export type DayFile = Pick<ClearingFile, 'id' | 'name' | 'direction' | 'currency' | 'decimalPlaces'> & {
  isDraft: boolean;
  sessions: number;
  owed: Decimal;
  disputed: Decimal;
  later: Decimal;
};

/** The files behind one day's figures. */
export function listDayFiles(ctx: Context, scope: Scope, day: Day): Promise<DayFile[]> {
  const { id, name, direction, currency, decimalPlaces } = files;
  const { sessions, owed, disputed, later } = shownAmounts(ctx, scope);
  return ctx.db
    .select({
      ...{ id, name, direction, currency, decimalPlaces },
      isDraft: IS_DRAFT,
      sessions: sql<number>`${sessions}::int`,
      owed: sql<Decimal>`${owed}::text`,
      later: sql<Decimal>`${later}::text`,
      disputed: sql<Decimal>`(${disputed})::text`,
    })
    .from(files)
    .leftJoin(closedFiles, WAS_CLOSED)
    .where(and(inScope(ctx, scope), eq(settlingDay, day)))
    .orderBy(files.name, files.revision);
}
