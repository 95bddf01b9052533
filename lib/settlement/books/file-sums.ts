import { and, eq, isNotNull, sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Decimal } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { BOOKED, counts, type FileAmounts } from './file-amounts';

export interface FileSums {
  period: Period;
  partner: string;
  currency: string;
  direction: Direction;
  places: number;
  sessions: number;
  bytes: string;
  charges: Decimal;
  taxes: Decimal;
  disputedSessions: number;
  disputed: Decimal;
}

const files = clearingFiles;

/** The daily files that can count for money. */
export const BILLS = and(
  eq(files.role, 'bill'),
  eq(files.isTest, false),
  isNotNull(files.currency),
  isNotNull(files.period),
);
export const COUNTS = counts(BOOKED);

const total = (amount: SQL): SQL<string> => sql<string>`sum(${amount})::text`;

/** One row for each month, partner, currency and direction. It reads no session. */
export function loadFileSums(db: Db, where: SQL | undefined, amounts: FileAmounts = BOOKED): Promise<FileSums[]> {
  return db
    .select({
      period: sql<Period>`${files.period}`,
      partner: files.partner,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      places: sql`coalesce(max(${files.decimalPlaces}), 2)`.mapWith(Number),
      sessions: total(amounts.sessions).mapWith(Number),
      bytes: total(amounts.bytes),
      charges: total(amounts.charges),
      taxes: total(amounts.taxes),
      disputedSessions: total(amounts.disputedSessions).mapWith(Number),
      disputed: total(amounts.disputed),
    })
    .from(files)
    .where(and(BILLS, counts(amounts), where))
    .groupBy(files.period, files.partner, files.currency, files.direction);
}
