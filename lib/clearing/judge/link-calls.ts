import { eq, sql, type SQL } from 'drizzle-orm';
import { withHashJoins } from '@/db/bulk/hash-joins';
import { changedRows, type Tx } from '@/db/client';
import { callLinks, type ClearingFile } from '@/db/schema/clearing';
import { eachOf } from '@/db/sql-lists';
import { unratedCount } from '@/lib/clearing/files/calls';
import { isoTime } from '@/lib/core/time/calendar';

// Finds our own record of each call: by IMSI and charging ID, else by user name and time.

/** Two operators' clocks and delays. */
const CLOSE = sql`interval '300 seconds'`;
/** A clock that is read in the wrong zone. */
const ANY_ZONE_SECONDS = 26 * 3600;

const secondsApart = sql`abs(date_part('epoch', c.start_time - s.start_time))`;
/** Where both have a charging ID that means something, it alone decides. */
const MAY_GO_BY_NAME = sql`(c.imsi is null or s.charging_id is null)`;

/** Our sessions on the partner's network that the file's calls can be parts of. */
export function ownSessionsNear({ partner, header }: ClearingFile, ids?: string[]): SQL {
  const { earliestSession = 0, latestSession = 0 } = header ?? {};
  const among = ids
    ? sql`(select s.* from ${eachOf(ids)} id, lateral (select * from sessions where multi_session_id = id offset 0) s) s`
    : sql`sessions`;
  return sql`select * from ${among} where partner = ${partner} and direction = 'outbound'
    and end_time >= ${isoTime(Math.max(0, earliestSession - ANY_ZONE_SECONDS))}
    and start_time <= ${isoTime(latestSession + ANY_ZONE_SECONDS)}`;
}

/** Links the calls that have no link yet; with `ids`, only to those sessions of ours. */
export async function linkCalls(tx: Tx, file: ClearingFile, ids?: string[]): Promise<void> {
  const own = ownSessionsNear(file, ids);
  let loose = file.sessions - unratedCount(file);
  if (loose === 0 || (await tx.execute(sql`select from (${own}) s limit 1`)).length === 0) return;
  if (ids) loose -= await tx.$count(callLinks, eq(callLinks.fileId, file.id));

  const unlinked = sql`select record_number, multi_session_id, imsi, charging_id, username, start_time, duration, upload, download
    from billed_sessions b where file_id = ${file.id} and event is null
      and not exists (select from call_links l where l.file_id = ${file.id} and l.record_number = b.record_number)`;
  const sure = [
    sql`s.imsi = c.imsi and s.charging_id = c.charging_id`,
    sql`lower(s.username collate "C") = lower(c.username collate "C") and c.username <> '' and ${MAY_GO_BY_NAME}
      and (s.duration, s.upload, s.download) = (c.duration, c.upload, c.download)
      and c.start_time between s.start_time - ${CLOSE} and s.start_time + ${CLOSE}`,
  ];
  await withHashJoins(tx, async () => {
    for (const isSame of sure)
      if (loose > 0) loose -= await link(tx, file, sql`(${unlinked}) c join (${own}) s on ${isSame}`);
    if (loose > 0) await setApart(tx, unlinked, own);
  });
  if (loose > 0) await linkByTime(tx, file);
}

/** `pairs` joins calls `c` to sessions `s`. Each call takes the one that starts nearest to it. */
function link(tx: Tx, file: ClearingFile, pairs: SQL): Promise<number> {
  return changedRows(
    tx,
    sql`insert into call_links (file_id, record_number, multi_session_id)
      select distinct on (c.record_number) ${file.id}::int, c.record_number, s.multi_session_id from ${pairs}
      order by c.record_number, ${secondsApart}, abs(c.upload - s.upload) + abs(c.download - s.download)`,
  );
}

/** What is left is usually little: parts of a connection, calls with other figures than ours, and unknown ones. */
async function setApart(tx: Tx, unlinked: SQL, own: SQL): Promise<void> {
  await tx.execute(sql`create temp table loose_calls on commit drop as
    select *, split_part(multi_session_id, '.', 1) as connection, lower(coalesce(nullif(username, ''), imsi) collate "C") as who
    from (${unlinked}) c`);
  await tx.execute(sql`create temp table named_sessions on commit drop as
    select multi_session_id, charging_id, start_time, end_time, upload, download, who
        from (${own}) s, unnest(array[lower(username collate "C"), imsi]) as who
    where lower(username collate "C") in (select who from loose_calls) or imsi collate "C" in (select who from loose_calls)`);
  await tx.execute(sql`analyze loose_calls, named_sessions`);
}

async function linkByTime(tx: Tx, file: ClearingFile): Promise<void> {
  const isDuring = sql`s.who = c.who and ${MAY_GO_BY_NAME} and c.start_time between s.start_time - ${CLOSE} and s.end_time + ${CLOSE}`;
  const asItsConnection = sql`loose_calls c join (
      select distinct connection, l.multi_session_id from (select distinct connection from loose_calls) wanted,
        lateral (select file_id, record_number from billed_sessions
          where multi_session_id > connection || '.' and multi_session_id < connection || '/' and partner = ${file.partner}
          order by multi_session_id desc limit 1000) other,
        lateral (select multi_session_id from call_links
          where file_id = other.file_id and record_number = other.record_number offset 0) l
    ) known using (connection) join named_sessions s on s.multi_session_id = known.multi_session_id and ${isDuring}`;
  // Many subscribers share a name such as "anonymous". Slots of time keep that from pairing each call with each session.
  const slotOf = (start: SQL): SQL => sql`floor(date_part('epoch', ${start}) / 300)`;
  const byItsStart = sql`(
      select *, ${slotOf(sql`start_time`)} + unnest('{-1,0,1}'::int[]) as slot
      from (select distinct on (connection) * from loose_calls order by connection, start_time) first
    ) c join (
      select * from named_sessions n where not exists (select from call_links where multi_session_id = n.multi_session_id offset 0)
    ) s on s.who = c.who and ${slotOf(sql`s.start_time`)} = c.slot and ${MAY_GO_BY_NAME} and ${secondsApart} <= 300`;
  const byItsName = sql`(select * from loose_calls where who not like 'anonymous%') c join named_sessions s on ${isDuring}`;

  for (const pairs of [asItsConnection, byItsStart, asItsConnection, byItsName]) {
    if ((await link(tx, file, pairs)) === 0) continue;
    await tx.execute(sql`delete from loose_calls c
      where exists (select from call_links where file_id = ${file.id} and record_number = c.record_number offset 0)`);
  }
  await tx.execute(sql`drop table loose_calls, named_sessions`);
}
