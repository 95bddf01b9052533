import { eq, sql } from 'drizzle-orm';
import type { ClearingFile } from '@/db/schema/clearing';
import { partnerVerdicts, recordChecks } from '@/db/schema/partner-verdicts';
import type { FileError, FileErrorCode } from '@/lib/clearing/files/documents';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { updateFile } from '@/lib/clearing/files/files';
import { filesWithTwins } from '@/lib/clearing/files/twins';
import { endAwaiting } from '@/lib/clearing/judge/awaited-billings';
import { announceOutcomes, followBillings } from '@/lib/clearing/judge/follow-billings';
import type { TxContext } from '@/lib/core/auth/actor';

const CHANGE_NO_AMOUNT: FileErrorCode[] = ['MISSING_SEQUENCE', 'INVALID_SEQUENCE', 'DETAIL_REQUESTED'];

/** Whether it rejects the whole file. */
export const isFatal = ({ code }: FileError): boolean => !CHANGE_NO_AMOUNT.includes(code);

/** Once the partner's rejects of a file of ours are stored: brings its sums and its other billings in line. */
export async function applyAnswer(
  tx: TxContext,
  original: ClearingFile,
  errors: FileError[],
  rejectsWhole: boolean,
): Promise<void> {
  const answered = await updateFile(tx.db, original.id, {
    answerState: 'answered',
    answeredAt: tx.now(),
    fileErrors: errors,
  });
  if (original.role !== 'bill') return;
  // The partner's draft has served, or has been overtaken.
  await tx.db.delete(partnerVerdicts).where(eq(partnerVerdicts.fileId, original.id));
  await tx.db.delete(recordChecks).where(eq(recordChecks.fileId, original.id));
  const earlierFiles = original.byCode.length > 0 ? await endAwaiting(tx.db, answered) : [];
  if (rejectsWhole) {
    await tx.db.execute(sql`
      insert into differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas,
        upload, download, charge, tax, expected)
      select file_id, record_number, multi_session_id, 'FILE_REJECTED', 'open', 'The whole file was rejected.',
        subscriber, nas, upload, download, charge, tax, 0
      from billed_sessions where file_id = ${original.id} on conflict do nothing`);
  }
  const { rejectedSessions } = await refreshFileSums(tx.db, original.id);
  if (rejectedSessions === 0 && earlierFiles.length === 0) return;
  await followBillings(tx.db, [
    original.id,
    ...earlierFiles,
    ...(await filesWithTwins(tx.db, answered, 'differences')),
  ]);
  await announceOutcomes(tx.db, answered);
}
