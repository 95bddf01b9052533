import { and, eq, max, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { sequenceStarts } from '@/db/schema/imports';

export type Sequence = Pick<ClearingFile, 'partner' | 'flow' | 'prefix'>;

const isIn = (
  table: typeof clearingFiles | typeof sequenceStarts,
  { partner, flow, prefix }: Sequence,
): SQL | undefined => and(eq(table.partner, partner), eq(table.flow, flow), eq(table.prefix, prefix));

/** The last number that an earlier system used. */
export async function lastBeforeMove(db: Db, sequence: Sequence): Promise<number | null> {
  const [start] = await db.select().from(sequenceStarts).where(isIn(sequenceStarts, sequence));
  return start?.last ?? null;
}

/** The highest ordinal that has been used, here or before. */
export async function highestOrdinal(db: Db, sequence: Sequence): Promise<number | null> {
  const [{ highest }] = await db
    .select({ highest: max(clearingFiles.ordinal) })
    .from(clearingFiles)
    .where(isIn(clearingFiles, sequence));
  const before = await lastBeforeMove(db, sequence);
  return before === null ? highest : Math.max(before, highest ?? 0);
}
