import { overlapping } from '@/db/bulk/lane';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { Format } from '@/lib/clearing/files/format';
import { nameAt } from '@/lib/clearing/files/numbering';
import { highestOrdinal } from '@/lib/clearing/files/sequences';
import type { TxContext } from '@/lib/core/auth/actor';
import { writeBlob, type Chunks } from '@/lib/core/io/blobs';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { loadSelf } from '@/lib/contracts/partners/directory';
import { dateOf, epochOf } from '@/lib/core/time/calendar';
import { identityOf, updateFile } from '@/lib/clearing/files/files';

type NewFile = typeof clearingFiles.$inferInsert;
type Given = Omit<Partial<NewFile>, 'format' | 'kind' | 'prefix'> &
  Pick<NewFile, 'partner' | 'role' | 'direction' | 'isTest'>;

export interface OutgoingFile extends Given {
  format: Format;
  answers?: ClearingFile;
}

/**
 * Gives a file the next name of its series (a revision keeps its original's), stores it and queues its delivery.
 * The transaction holds the partner's lock, which is what keeps the numbers free of gaps.
 */
export async function sendFile(
  tx: TxContext,
  { format, answers, ...values }: OutgoingFile,
  content: (file: ClearingFile) => Chunks,
  revisionOf?: ClearingFile,
): Promise<ClearingFile> {
  const { partner, role, isTest } = values;
  const prefix = format.seriesOf({ role, isTest, answers: answers?.role });
  const last = await highestOrdinal(tx.db, { partner, flow: 'sent', prefix });
  const ordinal = revisionOf?.ordinal ?? (last ?? 0) + 1;
  const [file] = await tx.db
    .insert(clearingFiles)
    .values({
      ...identityOf(format, role),
      flow: 'sent',
      status: 'taken',
      prefix,
      name: nameAt(format, prefix, (await loadSelf(tx.db)).wriCode, partner, ordinal),
      ordinal,
      revision: (revisionOf?.revision ?? 0) + 1,
      createdAt: dateOf(Math.max(epochOf(tx.now()), revisionOf ? epochOf(revisionOf.createdAt) + 1 : 0)),
      recordedAt: tx.now(),
      answerState: answers ? null : 'awaited',
      answersFileId: answers?.id,
      ...values,
    })
    .returning();
  const blob = await overlapping(tx.db, () => writeBlob(tx.db, content(file), tx.onSentChunk));
  await enqueue(tx.db, 'file-sent', { fileId: file.id });
  return updateFile(tx.db, file.id, { blobId: blob.id });
}
