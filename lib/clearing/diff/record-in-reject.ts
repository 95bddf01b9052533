import { and, eq, gt } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles as files } from '@/db/schema/clearing';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { formatOf } from '@/lib/clearing/formats';
import { readBlob } from '@/lib/core/io/blobs';
import { startReading } from '@/lib/core/io/reading';
import { SMALL_FILE } from './read-diff';

/**
 * Our record of a session as our reject gave it to the partner. The accounting may have moved on since, and that is
 * ours alone. A long reject is not searched: the partner can download it.
 */
export async function recordInReject(db: Db, fileId: number, recordNumber: number): Promise<BilledSession | undefined> {
  const [reject] = await db
    .select({ name: files.name, format: files.format, blobId: files.blobId, sessions: files.rejectedSessions })
    .from(files)
    .where(and(eq(files.answersFileId, fileId), eq(files.flow, 'sent'), gt(files.rejectedSessions, 0)));
  if (!reject?.blobId || reject.sessions > SMALL_FILE) return undefined;
  const { name, blobId } = reject;
  const { parts } = formatOf(reject).read({ name, open: () => readBlob(db, blobId) }, 'bill-reject', startReading());
  for await (const part of parts) {
    const found = part.type === 'rejects' && part.rejects.find((each) => each.recordNumber === recordNumber);
    if (found) return found.homeSession;
  }
  return undefined;
}
