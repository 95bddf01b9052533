// Verdicts as rows of `differences`.
import { and, eq, not, type SQL } from 'drizzle-orm';
import { rowLayout, type RowFor } from '@/db/bulk/row-layout';
import type { Tx } from '@/db/client';
import { differences, type ClearingFile } from '@/db/schema/clearing';
import { isFindingCode } from '@/lib/clearing/files/calls';
import { fromMicros } from '@/lib/core/money/micros';
import type { Price } from '@/lib/usage/rating/pricing';
import type { Verdict } from './judge-session';
import type { CaseRow, Twin } from './session-cases';

// prettier-ignore
const VERDICT_COLUMNS = [
  'fileId', 'recordNumber', 'multiSessionId', 'code', 'outcome', 'detail',
  'subscriber', 'nas', 'upload', 'download', 'charge', 'tax', 'expected',
] as const;
type Difference = RowFor<typeof differences, (typeof VERDICT_COLUMNS)[number]>;
export const VERDICT_ROWS = rowLayout(differences, VERDICT_COLUMNS);

type Judged = Pick<
  CaseRow,
  'recordNumber' | 'multiSessionId' | 'subscriber' | 'nas' | 'upload' | 'download' | 'charge' | 'tax'
>;

export interface Judgement {
  /** The files that bill some of the same sessions. */
  twinFiles: Set<number>;
  /** The price whose rate is missing. */
  waitsFor: Price | undefined;
}

/** Those given by hand stay. */
export async function forgetVerdicts(tx: Tx, file: ClearingFile, among?: SQL): Promise<void> {
  await tx.delete(differences).where(and(eq(differences.fileId, file.id), not(differences.manual), among));
}

export function toDifference(
  file: ClearingFile,
  row: Judged,
  twins: Twin[],
  { code, detail, expected }: Verdict,
): Difference {
  const carried = twins.some((twin) => twin.carried) && !twins.some((twin) => twin.fileId === file.id && twin.counts);
  const staysOwed = code === 'UNDER_BILLED' || (file.byCall && isFindingCode(code));
  return {
    fileId: file.id,
    recordNumber: row.recordNumber,
    multiSessionId: row.multiSessionId,
    code,
    outcome: carried ? 'carried' : staysOwed ? 'accepted' : 'open',
    detail: carried ? 'Already upheld or settled in the file that this one revises.' : detail,
    subscriber: row.subscriber,
    nas: row.nas,
    upload: row.upload,
    download: row.download,
    charge: row.charge,
    tax: row.tax,
    expected: fromMicros(expected, file.decimalPlaces ?? 2),
  };
}
