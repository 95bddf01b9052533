import { and, eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import type { ChargeSummary } from '@/lib/clearing/files/documents';
import { owedChargeLines } from '@/lib/clearing/judge/owed-charge-lines';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { allocate } from '@/lib/core/money/decimal';
import { BILLS, COUNTS } from '@/lib/settlement/books/file-sums';
import type { Account } from '@/lib/settlement/books/month-books';

/** The files that an account's receivable comes from, and their decimal places: the partner's bills may have more. */
export async function billedFiles(
  db: Db,
  { period, partner, currency }: Account,
  leastPlaces: number = 0,
  direction: Direction = 'inbound',
): Promise<{ ids: number[]; decimalPlaces: number }> {
  const files = await db
    .select({ id: clearingFiles.id, places: clearingFiles.decimalPlaces })
    .from(clearingFiles)
    .where(
      and(
        BILLS,
        COUNTS,
        eq(clearingFiles.period, period),
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.currency, currency),
        eq(clearingFiles.direction, direction),
      ),
    );
  return {
    ids: files.map(({ id }) => id),
    decimalPlaces: Math.max(leastPlaces, ...files.map(({ places }) => places ?? 2)),
  };
}

/** The sessions that are owed in that direction, by charge type and unit, with the tax split in proportion. */
export async function summariseCharges(
  db: Db,
  account: Account,
  direction: Direction = 'inbound',
): Promise<ChargeSummary[]> {
  const { sessions, taxes } = account[direction];
  if (sessions === 0) return [];
  const { ids, decimalPlaces } = await billedFiles(db, account, 0, direction);
  const lines = await owedChargeLines(db, ids);
  const weights = lines.map((line) => line.charge);
  const lineTaxes = allocate(taxes, weights, decimalPlaces);
  return lines.map((line, index) => ({ ...line, tax: lineTaxes[index] }));
}
