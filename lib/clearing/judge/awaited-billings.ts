import { sql } from 'drizzle-orm';
import { changedRows, type Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { enqueue } from '@/lib/core/jobs/enqueue';
import { refreshFileSums } from '@/lib/clearing/files/file-sums';
import { filesWithTwins, TWIN_IS_DISPUTED, twinsOf } from '@/lib/clearing/files/twins';
import { followBillings } from './follow-billings';

// What we bill counts before its answer, unless it was rejected before. Then the new billing counts for nothing,
// and the earlier one stays in dispute, until the partner has answered.

/** For a file that we have just written: holds back its sessions that are in dispute, and returns its new sums. */
export async function awaitAnswerTo(tx: Tx, sent: ClearingFile): Promise<ClearingFile> {
  // No answer comes to a bill of calls that is right, so it corrects the earlier one at once.
  if (sent.byCall) {
    await followBillings(tx, await filesWithTwins(tx, sent, 'billed_sessions'));
    return sent;
  }
  const count = await changedRows(
    tx,
    sql`
    insert into differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)
    select b.file_id, b.record_number, b.multi_session_id, earlier.code, 'awaited', earlier.detail, b.subscriber, b.nas, b.upload, b.download, b.charge, b.tax, earlier.expected
    from billed_sessions b, lateral (
      select td.code, td.detail, td.expected from ${twinsOf('b', sent)} where ${TWIN_IS_DISPUTED} order by tf.id desc limit 1) earlier
    where b.file_id = ${sent.id}`,
  );
  if (count > 0) await enqueue(tx, 'billed-again', { fileId: sent.id });
  return refreshFileSums(tx, sent.id);
}

/** Makes room for the partner's verdicts on these records. */
export async function stopAwaiting(tx: Tx, fileId: number, recordNumbers: number[]): Promise<void> {
  await tx.execute(
    sql`delete from differences where file_id = ${fileId} and outcome = 'awaited'
       and record_number in (select value::bigint from ${eachOf(recordNumbers)})`,
  );
}

/** The answer has come: what it does not reject is accepted. Returns the files that bill its disputed sessions too. */
export async function endAwaiting(tx: Tx, answered: ClearingFile): Promise<number[]> {
  const twinFiles = await filesWithTwins(tx, answered, 'differences');
  await tx.execute(sql`delete from differences where file_id = ${answered.id} and outcome = 'awaited'`);
  return twinFiles;
}
