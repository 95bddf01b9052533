import { overlapping } from '@/db/bulk/lane';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { AnswerHeader } from '@/lib/clearing/files/documents';
import type { Format } from '@/lib/clearing/files/format';
import { nameAt } from '@/lib/clearing/files/numbering';
import { highestOrdinal } from '@/lib/clearing/files/sequences';
import { formatOf } from '@/lib/clearing/formats';
import { addressesOf } from '@/lib/clearing/formats/addresses';
import type { TxContext } from '@/lib/core/auth/actor';
import { writeBlob, type Chunks } from '@/lib/core/io/blobs';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { dateOf, epochOf } from '@/lib/core/time/calendar';
import { identityOf, updateFile } from '@/lib/clearing/files/files';

type NewFile = typeof clearingFiles.$inferInsert;
type Given = Omit<Partial<NewFile>, 'format' | 'kind' | 'prefix'> &
  Pick<NewFile, 'partner' | 'role' | 'direction' | 'isTest'>;

export interface OutgoingFile extends Given {
  format: Format;
  answers?: ClearingFile;
  /** For a file that is not counted, but named after another. */
  number?: number;
}

/** From its row, which `sendFile` hands to the writer of its content. */
export function answerHeaderOf(answer: ClearingFile, answered: ClearingFile): AnswerHeader {
  const { sender = '', recipient = '' } = formatOf(answer).readName(answer.name);
  return {
    fileName: answer.name,
    sender,
    recipient,
    createdAt: epochOf(answer.createdAt),
    originalFileName: answered.name,
    originalCreatedAt: answered.header?.createdAt,
    isTest: answer.isTest,
  };
}

/**
 * Gives a file the next name of its series (a revision keeps its original's), stores it and queues its delivery.
 * The transaction holds the partner's lock, which is what keeps the numbers free of gaps.
 */
export async function sendFile(
  tx: TxContext,
  { format, answers, number, ...values }: OutgoingFile,
  content: (file: ClearingFile) => Chunks,
  revisionOf?: ClearingFile,
): Promise<ClearingFile> {
  const { partner, role, isTest } = values;
  const { sender, recipient } = await addressesOf(tx.db, format, partner, revisionOf ?? answers);
  const prefix = format.seriesOf({ role, isTest, answers: answers?.role, sender, recipient });
  const last = await highestOrdinal(tx.db, { partner, flow: 'sent', prefix });
  const ordinal = revisionOf?.ordinal ?? (last ?? 0) + 1;
  const [file] = await tx.db
    .insert(clearingFiles)
    .values({
      ...identityOf(format, role),
      flow: 'sent',
      status: 'taken',
      prefix,
      name: nameAt(format, prefix, sender, recipient, number ?? ordinal),
      ordinal: number === undefined ? ordinal : null,
      revision: (revisionOf?.revision ?? 0) + 1,
      createdAt: dateOf(Math.max(epochOf(tx.now()), revisionOf ? epochOf(revisionOf.createdAt) + 1 : 0)),
      recordedAt: tx.now(),
      // A bill of calls waits for no answer: it stands until one returns something.
      answerState: answers ? null : format.byCall ? 'answered' : 'awaited',
      answersFileId: answers?.id,
      ...values,
    })
    .returning();
  const blob = await overlapping(tx.db, () => writeBlob(tx.db, content(file), tx.onSentChunk));
  await enqueue(tx.db, 'file-sent', { fileId: file.id });
  return updateFile(tx.db, file.id, { blobId: blob.id });
}
