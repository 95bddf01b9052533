import { inArray, sql } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import {
  clearingFiles,
  differences,
  type ClearingFile,
  type CodeSum,
  type DifferenceCode,
  type Outcome,
} from '@/db/schema/clearing';
import { add, subtract, sum, type Decimal } from '@/lib/core/money/decimal';
import { UNRATED_CHARGE } from './billed-rows';
import { FINDING_CODES, isFindingCode } from './calls';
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

/** A call that we hold to be wrong, but cannot return. It stays owed, and the partner is not told. */
export const IS_FINDING = sql`(${differences.outcome} = 'accepted' and not ${differences.manual}
  and ${inArray(differences.code, FINDING_CODES)})`;

export const isFinding = (
  { byCall }: Pick<ClearingFile, 'byCall'>,
  { code, outcome }: Pick<CodeSum, 'code' | 'outcome'>,
): boolean => byCall && outcome === 'accepted' && isFindingCode(code);

export const findingsOf = (file: ClearingFile): CodeSum[] => file.byCode.filter((each) => isFinding(file, each));

/** The same of a row of `clearing_files`. */
export const HAS_FINDINGS = sql`(${clearingFiles.byCall} and exists (
  select from jsonb_array_elements(${clearingFiles.byCode}) found
  where found ->> 'outcome' = 'accepted' and found ->> 'code' in ${[...FINDING_CODES]}))`;

/** Of a settled call, its unrated part is owed in proportion. */
async function owedUnrated(tx: Tx, file: ClearingFile, stands: boolean): Promise<Decimal> {
  const billed = file.chargeLines.find(({ chargeType }) => chargeType === 'Unrated')?.charge;
  if (billed === undefined) return '0';
  const [{ differing, given }] = await tx.execute<{ differing: Decimal; given: Decimal }>(sql`
    select coalesce(sum(unrated), 0) as differing,
      coalesce(sum(round(unrated * coalesce(settled_charge, charge) / nullif(charge, 0), ${file.decimalPlaces}::int))
        filter (where outcome in ('upheld', 'settled')), 0) as given
    from differences d, lateral (
      select ${UNRATED_CHARGE} as unrated from billed_sessions b
      where file_id = d.file_id and record_number = d.record_number offset 0) b
    where file_id = ${file.id} and outcome <> 'accepted'`);
  return add(stands ? subtract(billed, differing) : '0', given);
}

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
    owedUnrated: counts ? await owedUnrated(tx, file, stands) : '0',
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
