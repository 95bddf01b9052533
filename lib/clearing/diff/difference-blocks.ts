import { and, eq, sql, type Column, type SQL } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { differenceBlocks as blocks } from '@/db/schema/analyses';

// A search that matches few of a million differences would read them all. So a job sums them up in small blocks,
// and a page reads only the blocks that may hold a match.

const BLOCK_LENGTH = 24;

export async function storeBlocks(tx: Tx, fileId: number): Promise<void> {
  await tx.delete(blocks).where(eq(blocks.fileId, fileId));
  await tx.execute(sql`
    insert into difference_blocks (file_id, outcomes, subscribers, nases, multi_session_ids, records)
    select ${fileId}::int, string_agg(distinct outcome, ' '), lower(string_agg(subscriber, ' ')),
      lower(string_agg(distinct nas, ' ')), lower(string_agg(multi_session_id, ' ')), array_agg(record_number)
    from (select outcome, subscriber, nas, multi_session_id, record_number,
            (row_number() over (order by record_number) - 1) / ${BLOCK_LENGTH}::int as block
          from differences where file_id = ${fileId}) numbered
    group by block`);
}

/** Every record that matches, with its neighbours. Undefined if nothing is sought, or if they would be more than `most`. */
export async function recordsHolding(
  db: Db,
  fileId: number,
  { q, outcome, subscriber, nas }: Partial<Record<'q' | 'outcome' | 'subscriber' | 'nas', string>>,
  most: number,
): Promise<number[] | undefined> {
  const holds = (column: Column, text: string | undefined): SQL | undefined =>
    text ? sql`strpos(${column}, lower(${text} collate "C")) > 0` : undefined;
  const mayMatch = and(
    holds(blocks.outcomes, outcome),
    holds(blocks.multiSessionIds, q),
    holds(blocks.subscribers, subscriber),
    holds(blocks.nases, nas),
  );
  if (!mayMatch) return undefined;
  const tooMany = Math.ceil(most / BLOCK_LENGTH);
  const found = await db
    .select({ records: sql<number[]>`to_json(${blocks.records})` })
    .from(blocks)
    .where(and(eq(blocks.fileId, fileId), mayMatch))
    .limit(tooMany);
  return found.length < tooMany ? found.flatMap(({ records }) => records) : undefined;
}
