import { eq, sql, type SQL } from 'drizzle-orm';
import type { Db, Tx } from '@/db/client';
import { clearingMarks } from '@/db/schema/sessions';
import { readSetting } from '@/db/settings';
import { DAY_SECONDS, dateOf, epochOf, isoTime, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';

// Which sessions clearing a day takes, as conditions on `sessions`.

export const IS_FINISHED = sql`state in ('closed', 'estimated')`;

const oursToBill = (partner: string): SQL => sql`partner = ${partner} and direction = 'inbound' and suspense is null`;

/** The end of the latest day cleared. */
export async function loadMark(db: Db, partner: string): Promise<Epoch> {
  const [mark] = await db.select().from(clearingMarks).where(eq(clearingMarks.partner, partner));
  return mark ? epochOf(mark.clearedUntil) : 0;
}

/** What is in no earlier file: the backlog from before the mark, then everything after it. Each has an index. */
export function dueConditions(partner: string, mark: Epoch, end: Epoch, finished: SQL = IS_FINISHED): SQL[] {
  const billable = sql`${oursToBill(partner)} and ${finished}`;
  return [
    sql`${billable} and billing = 'backlog' and end_time < ${isoTime(Math.min(mark, end))}`,
    sql`${billable} and billing is distinct from 'billed' and end_time >= ${isoTime(mark)} and end_time < ${isoTime(end)}`,
  ];
}

/** The rows that a query finds under each of those conditions. */
export function underEach(conditions: SQL[], query: (where: SQL) => SQL): SQL {
  return sql.join(
    conditions.map((where) => sql`(${query(where)})`),
    sql` union all `,
  );
}

/** From now on, what was due by then counts as billed. Only the backlog's rows are rewritten for that. */
export async function markBilled(tx: Tx, partner: string, end: Epoch): Promise<void> {
  await tx.execute(sql`update sessions set billing = 'billed'
    where ${oursToBill(partner)} and ${IS_FINISHED} and billing = 'backlog' and end_time < ${isoTime(end)}`);
  await tx
    .insert(clearingMarks)
    .values({ partner, clearedUntil: dateOf(end) })
    .onConflictDoUpdate({
      target: clearingMarks.partner,
      set: { clearedUntil: sql`greatest(${clearingMarks.clearedUntil}, excluded.cleared_until)` },
    });
}

/** The open sessions that clearing this day closes at their last record. */
export async function silentCondition(db: Db, day: Day): Promise<SQL> {
  const hours = await readSetting(db, 'accounting.silenceHours', 24);
  return sql`state = 'open' and end_time <= ${isoTime(startOfDay(day) + DAY_SECONDS - Math.round(hours * 3600))}`;
}
