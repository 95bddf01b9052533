import { and, eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import type { ChargeSummary } from '@/lib/clearing/format';
import { owedChargeLines } from '@/lib/clearing/owed-charge-lines';
import { allocate } from '@/lib/money/decimal';
import { BILLS, COUNTS } from './file-sums';
import type { Account } from './month-books';

/** The sessions that count as receivable, by charge type and unit, with the tax split in proportion. */
export async function summariseCharges(db: Db, account: Account): Promise<ChargeSummary[]> {
  const { period, partner, currency, decimalPlaces } = account;
  const { sessions, taxes } = account.inbound;
  if (sessions === 0) return [];
  const files = await db
    .select({ id: clearingFiles.id })
    .from(clearingFiles)
    .where(
      and(
        BILLS,
        COUNTS,
        eq(clearingFiles.period, period),
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.currency, currency),
        eq(clearingFiles.direction, 'inbound'),
      ),
    );
  const lines = await owedChargeLines(
    db,
    files.map((file) => file.id),
  );
  const weights = lines.map((line) => line.charge);
  const lineTaxes = allocate(taxes, weights, decimalPlaces);
  return lines.map((line, index) => ({ ...line, tax: lineTaxes[index] }));
}
