import { and, eq, isNotNull, sql, type Column, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import type { Direction } from '@/lib/agreements/contract';
import type { Decimal } from '@/lib/money/decimal';
import type { Period } from '@/lib/time/calendar';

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
  eq(files.kind, 'X5'),
  eq(files.isTest, false),
  isNotNull(files.currency),
  isNotNull(files.period),
);
/** A file rejected whole may state any currency; it must not give its sender a row. */
export const COUNTS = sql`(${files.owedSessions} > 0 or ${files.disputedSessions} > 0 or ${files.owedCharges} <> 0)`;

const total = (column: Column | SQL): SQL<string> => sql<string>`sum(${column})::text`;

/** One row for each month, partner, currency and direction. It reads no session. */
export function loadFileSums(db: Db, where: SQL | undefined): Promise<FileSums[]> {
  return db
    .select({
      period: sql<Period>`${files.period}`,
      partner: files.partner,
      currency: sql<string>`${files.currency}`,
      direction: files.direction,
      places: sql`coalesce(max(${files.decimalPlaces}), 2)`.mapWith(Number),
      sessions: total(files.owedSessions).mapWith(Number),
      bytes: total(sql`${files.owedUpload} + ${files.owedDownload}`),
      charges: total(files.owedCharges),
      taxes: total(files.owedTaxes),
      disputedSessions: total(files.disputedSessions).mapWith(Number),
      disputed: total(files.disputedAmount),
    })
    .from(files)
    .where(and(BILLS, COUNTS, where))
    .groupBy(files.period, files.partner, files.currency, files.direction);
}
