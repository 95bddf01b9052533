import type { Db } from '@/db/client';
import type { ImportRow } from '@/db/schema/imports';
import { deleteBlob, readBlob, readWholeBlob } from '@/lib/core/io/blobs';
import { sourceOfBytes, type Source } from '@/lib/core/io/source';
import { postgresCode } from '@/lib/core/jobs/passing-fault';

const HELD_IN_MEMORY = 8 << 20;
const FOREIGN_KEY_VIOLATION = '23503';

/** Give it the pool: the import's own connection is busy with COPY while the file is read. */
export async function sourceOfUpload(pool: Db, { name, size, uploadId }: ImportRow): Promise<Source> {
  if (size! <= HELD_IN_MEMORY) return sourceOfBytes(name, await readWholeBlob(pool, uploadId!));
  return { name, size: size!, open: () => readBlob(pool, uploadId!) };
}

/** Whatever keeps a blob has a foreign key to it, so Postgres knows whether it is still needed. */
export async function deleteUnusedBlob(db: Db, id: number): Promise<void> {
  try {
    await db.transaction((savepoint) => deleteBlob(savepoint, id));
  } catch (error) {
    if (postgresCode(error) !== FOREIGN_KEY_VIOLATION) throw error;
  }
}
