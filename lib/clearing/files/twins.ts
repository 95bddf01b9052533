import { sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';

// A twin is another billing of the same session in the same direction.

/** The name that the query gives a billed session or a difference. */
type RowName = 'b' | 'd' | 'r' | 'differences';

/** The twins `t` of that row, each with its file `tf` and its difference `td`, if it has one. */
export function twinsOf(name: RowName, file: ClearingFile): SQL {
  const row = sql.identifier(name);
  // The row itself is the usual find, and the first subquery drops it before anything is joined.
  return sql`(select file_id, record_number from billed_sessions
      where multi_session_id = ${row}.multi_session_id and partner = ${file.partner}
        and (file_id, record_number) <> (${row}.file_id, ${row}.record_number) offset 0) t
    join lateral (select * from clearing_files where id = t.file_id offset 0) tf
      on tf.flow = ${file.flow} and ${file.isTest ? sql`tf.id = ${file.id}` : sql`not tf.is_test`}
    left join lateral (select * from differences where file_id = t.file_id and record_number = t.record_number offset 0) td on true`;
}

/** A quick first test, which is also true for a billing in a test file or in the other direction. */
export function hasTwin(name: RowName, file: ClearingFile): SQL {
  return sql`exists (select from billed_sessions
    where multi_session_id = ${sql.identifier(name)}.multi_session_id and partner = ${file.partner} offset 1)`;
}

/** Whether that twin is owed. */
export const TWIN_COUNTS = sql`(tf.status = 'taken' and case when td.outcome is null or td.outcome = 'accepted'
  then tf.replaced_by is null else td.outcome in ('upheld', 'settled') end)`;

/** Whether that twin is a billing in dispute that could still be owed. */
export const TWIN_IS_DISPUTED = sql`(td.outcome = 'open' and td.code <> 'DUPLICATE_SESSION')`;

/** Whether we have billed that row's session again, and the partner has not answered yet. */
export function isBilledAgain(name: RowName, file: ClearingFile): SQL {
  return sql`exists (select from ${twinsOf(name, file)} where td.outcome = 'awaited' offset 0)`;
}

/** The other files that bill any of this file's sessions, or any of those that have a difference. */
export async function filesWithTwins(
  tx: Tx,
  file: ClearingFile,
  rows: 'billed_sessions' | 'differences',
): Promise<number[]> {
  const found = await tx.execute<{ id: number }>(sql`
    select distinct twin.id from ${sql.identifier(rows)} r, lateral (select tf.id from ${twinsOf('r', file)} offset 0) twin
    where r.file_id = ${file.id}`);
  return found.map(({ id }) => id);
}
