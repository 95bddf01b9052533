import { eq } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { lockPartners } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import type { FileRole } from '@/db/schema/words';
import { NotFound } from '@/lib/core/errors/refusal';
import { readBlob } from '@/lib/core/io/blobs';
import type { Source } from '@/lib/core/io/source';
import type { PriceList, Pricing } from '@/lib/usage/rating/pricing';
import { archivedMonthRefusal } from '@/lib/usage/rating/archived-months';
import type { Format } from './format';

// Reading and changing one file's row, for commands that have already checked who is asking.

/** The columns that say what a new file is. */
export function identityOf(format: Format, role: FileRole): Pick<ClearingFile, 'format' | 'role' | 'kind' | 'byCall'> {
  return { format: format.name, role, kind: format.kinds[role]!, byCall: format.byCall !== undefined };
}

export async function loadFile(db: Db, id: number): Promise<ClearingFile> {
  const [file] = await db.select().from(clearingFiles).where(eq(clearingFiles.id, id));
  if (!file) throw new NotFound('There is no such file.');
  return file;
}

/** The file as it stands once its partner is locked. */
export async function lockFile(tx: Tx, id: number): Promise<ClearingFile> {
  await lockPartners(tx, [(await loadFile(tx, id)).partner]);
  return refuseArchived(await loadFile(tx, id));
}

/** Its content as it was received or sent. */
export const sourceOfFile = (db: Db, { name, blobId }: Pick<ClearingFile, 'name' | 'blobId'>): Source => ({
  name,
  open: () => readBlob(db, blobId!),
});

export function refuseArchived(file: ClearingFile): ClearingFile {
  if (file.archived) throw archivedMonthRefusal(file.period ?? '');
  return file;
}

export async function updateFile(
  tx: Tx,
  id: number,
  values: Partial<typeof clearingFiles.$inferInsert>,
): Promise<ClearingFile> {
  const [file] = await tx.update(clearingFiles).set(values).where(eq(clearingFiles.id, id)).returning();
  return file;
}

/** The agreed prices, in the file's currency and at its period's rate. */
export function priceListOf(pricing: Pricing, file: ClearingFile): Promise<PriceList> {
  const money = { fileCurrency: file.currency ?? 'XDR', decimalPlaces: file.decimalPlaces ?? 2 };
  return pricing.priceList(file.partner, file.direction, file.period ?? '', { money, test: file.isTest });
}
