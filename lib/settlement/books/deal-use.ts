import { and, between, eq, inArray, sql, type Column, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { pastMonths } from '@/db/schema/imports';
import { adjustments, closedFigures, closedPeriods, lateChanges } from '@/db/schema/settlement';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { isZero, negate, subtract, type Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import type { FileAmounts } from './file-amounts';
import { loadFileSums } from './file-sums';
import { CHANGES_SESSIONS } from './month-books';

/** A part of what one partner owes, or is owed, for a month's sessions. It has no tax and no monthly terms. */
export interface Use {
  period: Period;
  partner: string;
  direction: Direction;
  currency: string;
  bytes: string;
  charges: Decimal;
}

export interface UseScope {
  partners: string[];
  from: Period;
  to: Period;
}

/** As those months stand today, with what has changed since their close. It reads no session. */
export async function loadUse(db: Db, { partners, from, to }: UseScope, amounts: FileAmounts): Promise<Use[]> {
  const within = (partner: Column, period: Column): SQL | undefined =>
    and(inArray(partner, partners), between(period, from, to));
  const hasChanged = ({ period, partner }: { period: Column; partner: Column }): SQL =>
    sql`(${period}, ${partner}) in (select period, partner from ${lateChanges})`;
  const isLive = sql`(${clearingFiles.period} not in (select period from ${closedPeriods}) or ${hasChanged(clearingFiles)})`;
  const [withCalls, live, frozen, changes, past] = await Promise.all([
    loadFileSums(db, and(within(clearingFiles.partner, clearingFiles.period), eq(clearingFiles.byCall, true)), amounts),
    loadFileSums(db, and(within(clearingFiles.partner, clearingFiles.period), isLive), amounts),
    db
      .select()
      .from(closedFigures)
      .where(and(within(closedFigures.partner, closedFigures.period), sql`not ${hasChanged(closedFigures)}`)),
    db
      .select()
      .from(adjustments)
      .where(and(within(adjustments.partner, adjustments.originPeriod), CHANGES_SESSIONS)),
    db.select().from(pastMonths).where(within(pastMonths.partner, pastMonths.period)),
  ]);
  return [
    ...live,
    ...frozen,
    // A deal is about data, so what the files charge for voice is taken off again.
    ...withCalls
      .filter(({ unrated }) => !isZero(unrated))
      .map((row) => ({ ...row, bytes: '0', charges: negate(row.unrated) })),
    ...changes.map((row) => ({ ...row, period: row.originPeriod!, bytes: row.bytes ?? '0', charges: row.charge })),
    ...past.map((row) => ({ ...row, charges: subtract(row.amount, row.fees) })),
  ];
}
