import { eq } from 'drizzle-orm';
import { comparisons } from '@/db/schema/analyses';
import { inTransaction, type Context } from '@/lib/core/auth/actor';
import { NotFound, Refusal } from '@/lib/core/errors/refusal';
import { deleteBlob } from '@/lib/core/io/blobs';
import { getFile, type VisibleFile } from '@/lib/clearing/visibility/visible-files';
import { sideOfBlob, sideOfMonth, type Side } from './entries';
import { storeComparison } from './store-comparison';

export function contentOf(file: VisibleFile): number {
  if (file.blobId === null) throw new Refusal(`${file.name} never arrived, so it has no content.`);
  return file.blobId;
}

/** `uploadId` is the blob of a file that was brought only to be compared. */
export async function runComparison(ctx: Context, id: number, uploadId?: number): Promise<void> {
  await inTransaction(ctx, async (tx) => {
    const [comparison] = await tx.db.select().from(comparisons).where(eq(comparisons.id, id)).for('update');
    if (!comparison) throw new NotFound('There is no such comparison.');
    const sideOf = (file: VisibleFile): Promise<Side> => sideOfBlob(tx.db, file.name, contentOf(file));
    const left = await getFile(tx, comparison.leftFileId);
    let right: Side;
    if (comparison.rightFileId) right = await sideOf(await getFile(tx, comparison.rightFileId));
    else right = await (uploadId ? sideOfBlob(tx.db, comparison.rightName, uploadId) : sideOfMonth(tx.db, left));
    await storeComparison(tx.db, id, await sideOf(left), right);
    if (uploadId) await deleteBlob(tx.db, uploadId);
  });
}
