import { inArray, sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { readInBatches } from '@/db/bulk/read-rows';
import { asText, type RowOf } from '@/db/bulk/selection';
import { clearingFiles } from '@/db/schema/clearing';
import { allocate } from '@/lib/core/money/decimal';
import { toMicros } from '@/lib/core/money/micros';
import { d } from '@/lib/clearing/files/billed-rows';
import { unpackDetails } from '@/lib/clearing/files/pack-details';
import { refuseArchived } from '@/lib/clearing/files/files';
import type { ChargeSummary } from '@/lib/clearing/files/documents';
import { LineTotals } from '@/lib/clearing/files/totals';

const DIFFERING = {
  outcome: d.outcome,
  settledCharge: d.settledCharge,
  details: asText(
    sql`select details from billed_sessions where file_id = d.file_id and record_number = d.record_number`,
  ),
};
type Row = RowOf<typeof DIFFERING>;

/** What is owed of these bills, by charge type and unit, with no tax. It reads only the sessions that differ. */
export async function owedChargeLines(db: Db, fileIds: number[]): Promise<ChargeSummary[]> {
  const files = await db.select().from(clearingFiles).where(inArray(clearingFiles.id, fileIds));
  const totals = new LineTotals();
  await db.transaction(async (tx) => {
    for (const file of files.filter((each) => each.status === 'taken' && !each.isTest && each.owedSessions > 0)) {
      const stands = file.replacedBy === null;
      if (stands) for (const line of file.chargeLines) totals.addSummary(line);
      if (file.byCode.length === 0) continue;
      const outcomes = stands ? sql`not in ('accepted', 'upheld')` : sql`in ('upheld', 'settled')`;
      const from = sql`from differences d where file_id = ${refuseArchived(file).id} and outcome ${outcomes}`;
      for await (const rows of readInBatches(tx, DIFFERING, from)) {
        for (const row of rows) correct(totals, row, stands, file.decimalPlaces ?? 2);
      }
    }
  });
  return totals.summaries(Math.max(0, ...files.map((file) => file.decimalPlaces ?? 2)));
}

function correct(
  totals: LineTotals,
  { outcome, settledCharge, details }: Row,
  inTotals: boolean,
  places: number,
): void {
  const { charges } = unpackDetails(details);
  const billed = charges.map((line) => line.charge);
  if (inTotals) charges.forEach((line, place) => totals.add(line, toMicros(billed[place]), -1));
  if (outcome !== 'upheld' && outcome !== 'settled') return;
  const owed = settledCharge === undefined ? billed : allocate(settledCharge, billed, places);
  charges.forEach((line, place) => totals.add(line, toMicros(owed[place])));
}
