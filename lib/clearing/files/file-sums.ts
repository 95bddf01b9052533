import { sql } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import type { ClearingFile, CodeSum, DifferenceCode, Outcome } from '@/db/schema/clearing';
import { add, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { loadFile, updateFile } from './files';
import { refreshPlanSums } from './plan-sums';
import { reviewPostedUsage } from './posted-usage';
import { recountSubscribers } from './subscriber-counts';

type Figure = 'sessions' | 'upload' | 'download' | 'charge' | 'tax';
type Group = { code: DifferenceCode; outcome: Outcome } & Record<
  Figure | 'expected' | 'owedCharge' | 'owedTax' | 'digest',
  Decimal
>;

/** Whether the file's answer lists sessions with this code and outcome. */
export function isRejection({ code, outcome }: Pick<CodeSum, 'code' | 'outcome'>): boolean {
  return code !== 'UNDER_BILLED' && code !== 'QUERIED' && !['accepted', 'carried', 'awaited'].includes(outcome);
}
export const IS_REJECTION = sql`d.code not in ('UNDER_BILLED', 'QUERIED') and d.outcome not in ('accepted', 'carried', 'awaited')`;

/** Works out what a bill counts for from its totals and its differences, without reading its other sessions. */
export async function refreshFileSums(tx: Tx, fileId: number): Promise<ClearingFile> {
  const file = await loadFile(tx, fileId);
  const groups: Group[] = await tx.execute<Group>(sql`
    select code, outcome, count(*)::text as sessions, sum(upload) as upload, sum(download) as download, sum(charge) as charge,
      sum(tax) as tax, sum(expected) as expected, coalesce(sum(settled_charge), sum(charge)) as "owedCharge",
      coalesce(sum(settled_tax), sum(tax)) as "owedTax",
      sum(hashtextextended(code || expected || detail, record_number)) as digest
    from differences where file_id = ${fileId} group by code, outcome order by code, outcome`);
  const total = (rows: Group[], key: Exclude<keyof Group, 'code' | 'outcome'>): Decimal =>
    sum(rows.map((row) => row[key]));
  const counts = file.status === 'taken' && !file.isTest;
  const stands = counts && file.replacedBy === null;
  const disputed = counts ? groups.filter(({ outcome }) => outcome === 'open') : [];
  const owedGroups = groups.filter(({ outcome }) =>
    outcome === 'accepted' ? stands : counts && (outcome === 'upheld' || outcome === 'settled'),
  );
  const owed = (billed: Decimal, key: Figure, owedKey: Figure | 'owedCharge' | 'owedTax' = key): Decimal =>
    add(stands ? subtract(billed, total(groups, key)) : '0', total(owedGroups, owedKey));
  const rejected = groups.filter(isRejection);
  if (file.flow === 'sent') await reviewPostedUsage(tx, fileId);

  const refreshed = await updateFile(tx, fileId, {
    rejectedSessions: Number(total(rejected, 'sessions')),
    rejectedAmount: add(total(rejected, 'charge'), total(rejected, 'tax')),
    rejectsDigest: total(rejected, 'digest'),
    disputedSessions: Number(total(disputed, 'sessions')),
    disputedAmount: add(total(disputed, 'charge'), total(disputed, 'tax')),
    owedSessions: Number(owed(String(file.sessions), 'sessions')),
    owedUpload: owed(file.upload, 'upload'),
    owedDownload: owed(file.download, 'download'),
    owedCharges: owed(file.charges, 'charge', 'owedCharge'),
    owedTaxes: owed(file.taxes, 'tax', 'owedTax'),
    byCode: groups.map(({ code, outcome, sessions, charge, tax, expected }) => ({
      code,
      outcome,
      sessions: Number(sessions),
      billed: add(charge, tax),
      expected,
    })),
  });
  await refreshPlanSums(tx, refreshed);
  await recountSubscribers(tx, refreshed);
  return refreshed;
}
