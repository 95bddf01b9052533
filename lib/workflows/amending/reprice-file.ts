import { sql } from 'drizzle-orm';
import { forEachRow } from '@/db/bulk/read-rows';
import { asBoolean, pick } from '@/db/bulk/selection';
import type { Db } from '@/db/client';
import type { AgreementVersion } from '@/db/schema/agreements';
import type { ClearingFile } from '@/db/schema/clearing';
import { b } from '@/lib/clearing/files/billed-rows';
import { timeline } from '@/lib/contracts/agreements/terms/check-terms';
import { toMicros, type Micros } from '@/lib/core/money/micros';
import { createRater, type Rater } from '@/lib/usage/rating/rate-session';
import { dayOfEpoch, type Day } from '@/lib/core/time/calendar';

export interface Repricing {
  /** Those whose price the late versions change. */
  sessions: number;
  charge: Micros;
  tax: Micros;
}

const BILLED = {
  ...pick(b, ['startTime', 'upload', 'download', 'duration', 'charge', 'tax']),
  upheld: asBoolean(sql`outcome is not distinct from 'upheld'`),
};

/**
 * What the owed sessions of a file should have cost, less what they did, given the versions signed after it.
 * Sessions in dispute, settled or withdrawn are left out: what is owed for them does not follow from the tariff.
 */
export async function repriceFile(
  db: Db,
  file: ClearingFile,
  visited: string,
  inSigningOrder: AgreementVersion[],
  lateIds: number[],
): Promise<Repricing> {
  const result = { sessions: 0, charge: 0n, tax: 0n };
  const { peggedRate: exchangeRate, decimalPlaces } = file;
  if (file.replacedBy !== null || exchangeRate === null || decimalPlaces === null) return result;

  const raterOf = (version: AgreementVersion | undefined): Rater | undefined => {
    const network = version?.terms.networks[visited];
    return network && createRater({ network, kilobyte: version.terms.kilobyte, decimalPlaces, exchangeRate });
  };
  const now = timeline(inSigningOrder);
  const then = timeline(inSigningOrder.filter((version) => !lateIds.includes(version.id)));
  const ratersByDay = new Map<Day, (Rater | undefined)[]>();
  const ratersOn = (day: Day): (Rater | undefined)[] => {
    if (!ratersByDay.has(day)) {
      const [after, before] = [now, then].map((versions) => versions.findLast((each) => each.effectiveFrom <= day));
      ratersByDay.set(day, after === before ? [] : [raterOf(after), raterOf(before)]);
    }
    return ratersByDay.get(day)!;
  };

  const owed = sql`from billed_sessions b left join differences using (file_id, record_number)
    where file_id = ${file.id} and (outcome is null or outcome in ('accepted', 'upheld'))`;
  await forEachRow(db, BILLED, owed, (row) => {
    const [after, before] = ratersOn(dayOfEpoch(row.startTime));
    if (!after || !before) return;
    const [charge, oldCharge] = [after.chargeOn(row), before.chargeOn(row)];
    const [tax, oldTax] = [after.taxOn(charge), before.taxOn(oldCharge)];
    if (charge === oldCharge && tax === oldTax) return;
    // Measured from the bill, which may already hold the new price. What a dispute upheld above the tariff stays.
    result.sessions++;
    result.charge += charge - (row.upheld ? oldCharge : toMicros(row.charge));
    result.tax += tax - (row.upheld ? oldTax : toMicros(row.tax));
  });
  return result;
}
