import { sql } from 'drizzle-orm';
import { changedRows, type Tx } from '@/db/client';
import { enqueue } from '@/lib/core/jobs/enqueue';

/** What was posted for a bill's sessions rested on their verdicts and prices. Call this when either has changed. */
export async function reviewPostedUsage(tx: Tx, fileId: number): Promise<void> {
  const marked = await changedRows(
    tx,
    sql`insert into late_usage (partner, multi_session_id, noticed_at)
      select partner, multi_session_id, now() from posted_usage where file_id = ${fileId} on conflict do nothing`,
  );
  if (marked > 0) await enqueue(tx, 'post-amendments', {}, { key: 'post-amendments' });
}
