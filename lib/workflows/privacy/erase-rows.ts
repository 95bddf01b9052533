import { sql, type SQL } from 'drizzle-orm';
import { changedRows, type Tx } from '@/db/client';
import { eachOf } from '@/db/sql-lists';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { keepSubscribersApart } from '@/lib/clearing/files/subscriber-counts';
import { NO_RECORDS } from '@/lib/usage/rating/session-rows';

// Identifiers go, and every figure stays. The realm stays too: it names an operator, and no person.

export const ERASED = 'erased';
const NO_MAC = '000000000000';

export function erasedSession(session: BilledSession): BilledSession {
  const username = ERASED + (/@[^@]*$/.exec(session.username)?.[0] ?? '');
  return { ...session, subscriber: ERASED, username, mac: NO_MAC, location: undefined, imsi: undefined };
}

const erasedName = (name: SQL): SQL => sql`${ERASED}::text || coalesce(substring(${name} from '@[^@]*$'), '')`;
const WITHOUT_IDENTIFIERS = sql`subscriber = ${ERASED}, username = ${erasedName(sql`username`)}, mac = ${NO_MAC}, imsi = null`;

/** Takes a condition on `s`, for the sessions that count and for those set aside. Returns how many it erased. */
export async function eraseOwnSessions(tx: Tx, counting: SQL, setAside: SQL): Promise<number> {
  const erase = (table: SQL, where: SQL): Promise<number> =>
    changedRows(
      tx,
      sql`update ${table} s set ${WITHOUT_IDENTIFIERS}, records = ${NO_RECORDS} where subscriber <> ${ERASED} and ${where}`,
    );
  return (await erase(sql`sessions`, counting)) + (await erase(sql`set_aside_sessions`, setAside));
}

/** Those sessions of a bill, or all, with everything that was worked out from them. */
export async function eraseBilledSessions(tx: Tx, fileId: number, ids?: string[]): Promise<void> {
  const chosen = sql`file_id = ${fileId} and ${ids ? sql`multi_session_id in (select ${eachOf(ids)})` : sql`true`}`;
  // A partner's words about a session may quote any of its identifiers.
  const without = (text: SQL, column: SQL): SQL =>
    sql`replace(${text}, coalesce(nullif(${column}, ''), ${ERASED}) collate "default", ${ERASED})`;
  const billed = (column: SQL): SQL =>
    sql`(select ${column} from billed_sessions b where (b.file_id, b.record_number) = (d.file_id, d.record_number))`;
  const detail = [billed(sql`username`), sql`subscriber`, billed(sql`mac`)].reduce(without, sql`detail`);
  await keepSubscribersApart(tx, fileId, sql`${chosen} and subscriber <> ${ERASED}`);
  await tx.execute(sql`update differences d set detail = ${detail}, subscriber = ${ERASED},
      home_session = home_session - 'location' - 'imsi' || jsonb_build_object(
        'subscriber', ${ERASED}::text, 'username', ${erasedName(sql`home_session->>'username'`)}, 'mac', ${NO_MAC}::text)
    where ${chosen}`);
  await tx.execute(sql`update billed_sessions set ${WITHOUT_IDENTIFIERS}, location = null where ${chosen}`);
  await tx.execute(sql`delete from difference_blocks where file_id = ${fileId}`);
  await tx.execute(sql`delete from partner_verdicts where file_id = ${fileId}`);
  await tx.execute(sql`delete from record_checks where file_id = ${fileId}`);
  await tx.execute(sql`delete from file_analyses where file_id = ${fileId} and topic = 'orders'`);
  await tx.execute(sql`delete from comparisons where ${fileId} in (left_file_id, right_file_id) or left_file_id in (
    select id from clearing_files where answers_file_id = ${fileId}) or right_file_id in (
    select id from clearing_files where answers_file_id = ${fileId})`);
}

/** An alert is about its subscriber, so it goes whole, with the notifications that name them. */
export async function eraseAlerts(tx: Tx, where: SQL): Promise<void> {
  await tx.execute(sql`
    with gone as (delete from alerts where subscriber is not null and ${where} returning subscriber, title, href)
    delete from notifications n using gone where n.href = gone.href or starts_with(n.title, gone.subscriber || ' ')`);
}
