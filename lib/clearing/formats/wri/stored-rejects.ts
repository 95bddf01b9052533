import { setImmediate } from 'node:timers/promises';
import type { Lane } from '@/db/bulk/lane';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import type { PriceList } from '@/lib/usage/rating/pricing';
import { emptyRejectRows, readRejectRows, type RejectRows } from './reject-rows';
import { StoredRejectXml } from './stored-reject-xml';
import type { RejectBatch } from './write-xml';

const READ_REJECTS = 4000;
/** A file's few rejects may all stand together. */
const MOST_READ_RECORDS = 40_000;
/** Our records are read by time while this share of the file is rejected, and until too many of them lie elsewhere. */
const LEAST_REJECTED_SHARE = 1 / 2;
const MOST_DISTANT_SHARE = 1 / 5;

/**
 * The rejects of a received X5 as its X5R lists them, each with our own record where we have one.
 * A batch's bytes hold only until the next is asked for.
 */
export async function* storedRejects(
  tx: Tx,
  file: ClearingFile,
  prices: PriceList,
  lane: Lane,
): AsyncGenerator<RejectBatch> {
  const rejectedShare = file.rejectedSessions / file.sessions;
  const span = Math.min(Math.ceil(READ_REJECTS / rejectedShare), MOST_READ_RECORDS);
  const xml = new StoredRejectXml(prices);
  let byTime = rejectedShare >= LEAST_REJECTED_SHARE;
  const read = (after: number, into: RejectRows): Promise<RejectRows> => {
    const stretch = { first: after + 1, last: Math.min(after + span, file.sessions), byTime };
    return lane.run(() => readRejectRows(tx, file, stretch, into));
  };
  let ahead = read(0, emptyRejectRows());
  let spare = emptyRejectRows();
  for (let after = 0; after < file.sessions; after += span) {
    const rows = await ahead;
    byTime &&= xml.distantRecords <= after * MOST_DISTANT_SHARE;
    if (after + span < file.sessions) ahead = read(after + span, spare);
    spare = rows;
    for (let batch = xml.batch(rows); batch.records > 0; batch = xml.batch(rows)) {
      yield batch;
      // Lets the lane move on.
      await setImmediate();
    }
  }
}
