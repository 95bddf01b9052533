import type { Tx } from '@/db/client';
import { staleMarks } from '@/db/schema/core';
import { enqueue } from './enqueue';

/**
 * Call it in every transaction that changes partners, agreements, rates or barred subscribers.
 * Suspense, ratings and draft verdicts then catch up, in a job or before the next clearing run.
 */
export async function markBooksStale(tx: Tx): Promise<void> {
  await tx.insert(staleMarks).values({});
  await enqueue(tx, 'refresh-books', {}, { key: 'refresh-books' });
}
