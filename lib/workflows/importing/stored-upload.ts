import type { Db } from '@/db/client';
import type { ImportRow } from '@/db/schema/imports';
import { readBlob, readWholeBlob } from '@/lib/core/io/blobs';
import { sourceOfBytes, type Source } from '@/lib/core/io/source';

const HELD_IN_MEMORY = 8 << 20;

/** Give it the pool: the import's own connection is busy with COPY while the file is read. */
export async function sourceOfUpload(pool: Db, { name, size, uploadId }: ImportRow): Promise<Source> {
  if (size! <= HELD_IN_MEMORY) return sourceOfBytes(name, await readWholeBlob(pool, uploadId!));
  return { name, size: size!, open: () => readBlob(pool, uploadId!) };
}
