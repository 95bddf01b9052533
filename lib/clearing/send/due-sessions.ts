import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { clearingMarks } from '@/db/schema/sessions';
import { readSetting } from '@/db/settings';
import { DAY_SECONDS, epochOf, isoTime, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';

// Which sessions clearing a day takes, as SQL in which $1 is the partner.

export const OURS_TO_BILL = `partner = $1 and direction = 'inbound' and suspense is null`;
export const BILLABLE = `${OURS_TO_BILL} and state in ('closed', 'estimated')`;

/** The end of the latest day cleared. */
export async function loadMark(db: Db, partner: string): Promise<Epoch> {
  const [mark] = await db.select().from(clearingMarks).where(eq(clearingMarks.partner, partner));
  return mark ? epochOf(mark.clearedUntil) : 0;
}

/** What is in no earlier file: the backlog from before the mark, then everything after it. Each has an index. */
export function dueConditions(mark: Epoch, end: Epoch, billable: string = BILLABLE): string[] {
  return [
    `${billable} and billing = 'backlog' and end_time < '${isoTime(Math.min(mark, end))}'`,
    `${billable} and billing is distinct from 'billed' and end_time >= '${isoTime(mark)}' and end_time < '${isoTime(end)}'`,
  ];
}

/** The open sessions that clearing this day closes at their last record. */
export async function silentCondition(db: Db, day: Day): Promise<string> {
  const hours = await readSetting(db, 'accounting.silenceHours', 24);
  return `state = 'open' and end_time <= '${isoTime(startOfDay(day) + DAY_SECONDS - Math.round(hours * 3600))}'`;
}
