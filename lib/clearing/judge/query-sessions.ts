import { and, sql, type SQL } from 'drizzle-orm';
import { changedRows } from '@/db/client';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { IS_FINDING, refreshFileSums } from '@/lib/clearing/files/file-sums';
import { lockFile } from '@/lib/clearing/files/files';
import { chosenRecords } from './override-verdicts';

export interface Query {
  fileId: number;
  /** A condition on `billedSessions`. */
  where?: SQL;
  detail: string;
  caseId?: number;
  /** Only the findings, which keep their reason and what we expected. */
  findings?: boolean;
}

/**
 * Puts accepted sessions of an answered file in dispute, and returns how many.
 * What we had expected of one that we let pass was in no answer, so it goes.
 * The caller has checked who is asking, and writes the audit row in this transaction.
 */
export async function querySessions(
  tx: TxContext,
  { fileId, where, detail, caseId, findings }: Query,
): Promise<number> {
  const file = await lockFile(tx.db, fileId);
  if (file.role !== 'bill' || file.status !== 'taken' || file.isTest || file.replacedBy !== null) {
    throw new Refusal(`Nothing of ${file.name} is owed, so nothing of it can be disputed.`);
  }
  if (file.answerState === 'draft' || file.answerState === 'awaited') {
    throw new Refusal(`${file.name} has not been answered yet. Its sessions can still be rejected in the answer.`);
  }
  const count = await changedRows(
    tx.db,
    sql`insert into differences as d (file_id, record_number, multi_session_id, manual, case_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)
      select file_id, record_number, multi_session_id, true, ${caseId ?? null}::int, 'QUERIED', 'open', ${detail}, subscriber, nas, upload, download, charge, tax, 0
      from billed_sessions b where b.file_id = ${fileId} and b.record_number in (${chosenRecords(fileId, findings ? and(where, IS_FINDING) : where)})
      on conflict (file_id, record_number) do update set manual = true, case_id = excluded.case_id, code = 'QUERIED', outcome = 'open', detail = ${findings ? sql`d.detail` : sql`excluded.detail`},
        expected = ${findings ? sql`d.expected` : sql`0`}
      where d.outcome = 'accepted'`,
  );
  await refreshFileSums(tx.db, fileId);
  return count;
}
