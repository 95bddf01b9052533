// Where the agreement says so, we make the partner's bill from our own accounting.
import { and, eq, sql, type SQL } from 'drizzle-orm';
import { readRows } from '@/db/bulk/read-rows';
import type { Db } from '@/db/client';
import { lockPartners, lockSessions } from '@/db/locks';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { AS_RECORDED, asBilled } from '@/lib/clearing/files/billed-rows';
import { loadFile } from '@/lib/clearing/files/files';
import { loadBillBasis, makeBill } from '@/lib/clearing/receive/make-bill';
import { versionSpan, type Contract } from '@/lib/contracts/agreements/terms/contract';
import { inTransaction, type TxContext } from '@/lib/core/auth/actor';
import { Refusal } from '@/lib/core/errors/refusal';
import { LIMITS } from '@/lib/core/io/limits';
import { addDays, isoTime, startOfDay, type Day } from '@/lib/core/time/calendar';
import { IS_FINISHED } from './due-sessions';
import { releaseDraft } from './release-answer';

/** Older sessions that no bill holds are shown as unbilled, as for any partner. */
const LOOK_BACK_DAYS = 92;

/** Our finished sessions on the partner's network, as `s`, that ended by that day and are ours to bill for it. */
function dueForSelfBilling(contract: Contract, day: Day): SQL | undefined {
  const spans = contract.versions.outbound
    .filter(({ outbound }) => outbound?.selfBilling)
    .map((terms) => versionSpan(contract, terms).map(isoTime))
    .map(([from, until]) => sql`(start_time >= ${from} and start_time < ${until})`);
  if (spans.length === 0) return undefined;
  return sql`from sessions s where partner = ${contract.partner} and direction = 'outbound' and suspense is null
    and ${IS_FINISHED} and (${sql.join(spans, sql` or `)})
    and end_time >= ${isoTime(startOfDay(addDays(day, -LOOK_BACK_DAYS)))} and end_time < ${isoTime(startOfDay(addDays(day, 1)))}
    and not exists (
      select from (select * from billed_sessions where multi_session_id = s.multi_session_id offset 0) b
      join clearing_files f on f.id = b.file_id
      where b.partner = s.partner and f.flow = 'received' and not f.is_test offset 0)`;
}

export async function hasSessionsToSelfBill(db: Db, contract: Contract, day: Day): Promise<boolean> {
  const due = dueForSelfBilling(contract, day);
  return due !== undefined && (await db.execute(sql`select ${due} limit 1`)).length > 0;
}

/**
 * Makes the day's bill, if there is anything to bill, and answers it. One with rejects, such as a barred subscriber's
 * sessions, is left to a manager. A text is the reason why the bill must wait.
 */
export async function selfBill(tx: TxContext, contract: Contract, day: Day): Promise<SelfBilled | string | undefined> {
  const { partner } = contract;
  const due = dueForSelfBilling(contract, day);
  if (!due) return undefined;
  await lockSessions(tx.db, 'read');
  await lockPartners(tx.db, [partner]);
  const isOfDay = and(eq(clearingFiles.partner, partner), eq(clearingFiles.day, day));
  if (await tx.db.$count(clearingFiles, and(isOfDay, eq(clearingFiles.origin, 'self-billing')))) return undefined;
  const own = await readRows(
    tx.db,
    AS_RECORDED,
    sql`${due} order by end_time, multi_session_id limit ${LIMITS.smallTableRows}`,
  );
  if (own.length === 0) return undefined;

  try {
    return await inTransaction(tx, async (savepoint) => {
      const basis = await loadBillBasis(savepoint.db, partner, day);
      const sessions = own.map((session) => asBilled(session, basis.raterAt(session.startTime).rate(session)));
      const { fileId } = await makeBill(savepoint, {
        basis,
        sessions,
        made: { origin: 'self-billing', consent: 'awaited' },
      });
      const bill = await loadFile(savepoint.db, fileId);
      return { bill, answer: bill.rejectedSessions === 0 ? await releaseDraft(savepoint, fileId) : undefined };
    });
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

export interface SelfBilled {
  bill: ClearingFile;
  answer: ClearingFile | undefined;
}
