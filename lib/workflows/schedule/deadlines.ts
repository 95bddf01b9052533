import { addDays, dayOf, type Day } from '@/lib/core/time/calendar';

export const HOUR_MS = 3_600_000;

/** Yesterday is cleared from this hour GMT, once the night's last records have had time to arrive. */
export const CLEAR_FROM_HOUR = 2;
/** It waits for missing accounting until this hour, since the file is due at 12:00 whatever it holds. */
export const CLEAR_AT_LATEST_HOUR = 11;
export const DUE_HOUR = 12;

/** The latest day for which that hour of the following day has come. */
export function lastDayPast(now: Date, hour: number): Day {
  return addDays(dayOf(new Date(now.getTime() - hour * HOUR_MS)), -1);
}
