import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import type { Day } from '@/lib/core/time/calendar';

export async function hasAccounting(db: Db, day: Day): Promise<boolean> {
  return (await db.execute(sql`select from accounting_days where day = ${day} limit 1`)).length > 0;
}

/**
 * The first day of a received file for which our own accounting seems not to have arrived. Rejecting a session as
 * unknown needs more than some record of its day: we must have other sessions on that partner's network that day, and
 * our accounting must have gone on past it. Otherwise a broken feed would pass for a false bill.
 */
export async function findAccountingGap(db: Db, file: ClearingFile): Promise<Day | undefined> {
  if (file.role !== 'bill' || file.status !== 'taken' || file.isTest || file.sessions === 0) return undefined;
  // No call is returned for being unknown.
  if (file.byCall) return undefined;
  if (file.day && !(await hasAccounting(db, file.day))) return file.day;
  const [gap] = await db.execute<{ day: Day }>(sql`
    with unknown as (
      select billed.end_time::date as day, max(billed.end_time) as last_end
      from differences join billed_sessions billed using (file_id, record_number)
      where file_id = ${file.id} and code = 'UNKNOWN_SESSION' and not manual group by 1
    )
    select day::text from unknown
    where not exists (select from daily_usage ours
        where ours.partner = ${file.partner} and ours.direction = 'outbound' and ours.day = unknown.day and ours.sessions > 0)
      or not (exists (select from accounting_days later where later.day > unknown.day)
        or exists (select from daily_usage ours, lateral (select from sessions
            where partner = ours.partner and direction = ours.direction and end_time >= last_end limit 1) later
          where ours.day = unknown.day))
    order by 1 limit 1`);
  return gap?.day;
}
