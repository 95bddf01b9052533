import type { Db } from '@/db/client';
import { enqueue } from '@/lib/core/jobs/enqueue';

/** One try only: the connection keeps its own back-off, and the poll comes round again. */
export function queueExchange(db: Db, connectionId: number): Promise<void> {
  return enqueue(db, 'exchange-files', { connectionId }, { key: `exchange-${connectionId}`, maxAttempts: 1 });
}
