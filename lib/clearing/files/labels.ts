import type { DifferenceCode, Outcome } from '@/db/schema/clearing';
import type { FileRole } from '@/db/schema/words';
import type { FileErrorCode } from './documents';

export type Tone = 'neutral' | 'info' | 'success' | 'warning' | 'danger';

export const CODE_LABELS: Record<DifferenceCode, string> = {
  DUPLICATE_SESSION: 'Billed twice',
  UNKNOWN_SESSION: 'Not in our records',
  NOT_AUTHORIZED: 'Not authorised',
  USAGE_MISMATCH: 'More usage than recorded',
  WRONG_RATE: 'Wrong price',
  WRONG_TAX: 'Wrong tax',
  UNDER_BILLED: 'Under-billed',
  FILE_REJECTED: 'Whole file rejected',
  QUERIED: 'Queried later',
  RETURNED: 'Returned for another reason',
};

/** A reason as the reader would say it: the operator that checked the bill is "us", or the other side. */
export function codeLabel(code: DifferenceCode, readerChecked: boolean): string {
  return code === 'UNKNOWN_SESSION' && !readerChecked ? 'Not in their records' : CODE_LABELS[code];
}

export const OUTCOME_LABELS: Record<Outcome, string> = {
  accepted: 'Accepted',
  open: 'In dispute',
  upheld: 'Upheld',
  settled: 'Settled',
  corrected: 'Corrected',
  withdrawn: 'Withdrawn',
  replaced: 'In the revision',
  carried: 'Resolved earlier',
  awaited: 'Billed again',
};

export const FILE_ERROR_LABELS: Record<FileErrorCode, string> = {
  INVALID_NAME: 'The name is wrong',
  INVALID_SEQUENCE: 'The number was used before',
  MISSING_SEQUENCE: 'This number was skipped',
  INVALID_SENDER_RECEIVER: 'Wrong sender or recipient',
  AGREEMENT_NOT_FOUND: 'No agreement covers it',
  INVALID_FIELD: 'A field is missing or malformed',
  TOTALS_MISMATCH: 'The totals do not add up',
  DETAIL_REQUESTED: 'Detail records requested',
};

export const FILE_ROLE_LABELS: Record<FileRole, string> = {
  bill: 'Daily bill',
  summary: 'Monthly summary',
  'bill-reject': 'Rejects',
  'summary-reject': 'Summary rejects',
  acknowledgement: 'Acknowledgement',
};
