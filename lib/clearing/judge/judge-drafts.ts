import { and, eq, inArray, isNull, or, sql } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { clearingFiles } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { loadPricing, type Pricing } from '@/lib/usage/rating/pricing';
import { followBillings } from './follow-billings';
import { judgeFile } from './judge-file';

export interface Scope {
  /** Only these sessions. */
  ids?: string[];
  /** Only these files, and later ones that share a session with them. */
  fileIds?: number[];
}

/** Until an answer is released its verdicts follow what we know. The transaction holds the partner's lock. */
export async function judgeDrafts(tx: Tx, partner: string, { ids, fileIds }: Scope = {}): Promise<void> {
  const drafts = await tx
    .select()
    .from(clearingFiles)
    .where(
      and(
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.answerState, 'draft'),
        eq(clearingFiles.role, 'bill'),
        inArray(clearingFiles.status, ['taken', 'waiting']),
        or(isNull(clearingFiles.replacedBy), eq(clearingFiles.status, 'waiting')),
      ),
    )
    .orderBy(clearingFiles.ordinal, clearingFiles.revision);
  const affected = new Set(fileIds);
  const billing = ids && drafts.length > 0 ? await filesBilling(tx, ids) : undefined;
  let pricing: Pricing | undefined;
  for (const file of drafts) {
    if (fileIds && !affected.has(file.id)) continue;
    // A waiting file has no verdicts to leave alone.
    if (billing && !billing.has(file.id) && file.status === 'taken') continue;
    pricing ??= await loadPricing(tx, partner);
    const twinFiles = await judgeFile(tx, pricing, file, ids);
    // With no twins, nothing of it can be corrected.
    if (twinFiles.size === 0 && file.replacedBy === null) affected.delete(file.id);
    else for (const id of [file.id, ...twinFiles]) affected.add(id);
  }
  await followBillings(tx, affected);
}

async function filesBilling(tx: Tx, ids: string[]): Promise<Set<number>> {
  const found = await tx.execute<{ file_id: number }>(
    sql`select distinct file_id from ${eachOf(ids)} id,
       lateral (select file_id from billed_sessions where multi_session_id = id offset 0) billed`,
  );
  return new Set(found.map((row) => row.file_id));
}
