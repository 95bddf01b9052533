import { and, eq, inArray, isNull, or } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { loadPricing } from '@/lib/rating/pricing';
import { followBillings } from './follow-billings';
import { judgeFile } from './judge-file';

export interface Scope {
  /** Only these sessions. */
  ids?: string[];
  /** Only these files, and later ones that share a session with them. */
  fileIds?: number[];
}

/** Until an answer is released its verdicts follow what we know. The transaction holds the partner's lock. */
export async function judgeDrafts(tx: Db, partner: string, { ids, fileIds }: Scope = {}): Promise<void> {
  const drafts = await tx
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.answerState, 'draft'),
        eq(clearingFiles.kind, 'X5'),
        inArray(clearingFiles.status, ['taken', 'waiting']),
        or(isNull(clearingFiles.replacedBy), eq(clearingFiles.status, 'waiting')),
      ),
    )
    .orderBy(clearingFiles.ordinal, clearingFiles.revision);
  const affected = new Set(fileIds);
  const pricing = drafts.length > 0 ? await loadPricing(tx) : undefined;
  for (const file of drafts) {
    if (!pricing || (fileIds && !affected.has(file.id))) continue;
    const twinFiles = await judgeFile(tx, pricing, file, ids);
    // With no twins, nothing of it can be corrected.
    if (twinFiles.size === 0 && file.replacedBy === null) affected.delete(file.id);
    else for (const id of [file.id, ...twinFiles]) affected.add(id);
  }
  await followBillings(tx, affected);
}
