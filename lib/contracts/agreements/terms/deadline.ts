import { addDays, daysBetween, type Day } from '@/lib/core/time/calendar';
import { expiryGaps } from './service-periods';
import type { VersionTerms } from './terms';

export interface Deadline {
  kind: 'notice' | 'expiry' | 'expired';
  day: Day;
  daysLeft: number;
  /** The first day of a later version. */
  resumesOn: Day | null;
}

const WARNING_DAYS = 60;

/** The notice date or the expiry, once it is near. `end` is the first day of a termination. */
export function nextDeadline(oldestFirst: VersionTerms[], end: Day | null, today: Day): Deadline | undefined {
  for (const { from, until: resumesOn } of expiryGaps(oldestFirst)) {
    if ((resumesOn !== null && resumesOn <= today) || (end !== null && end <= from)) continue;
    const expiresOn = addDays(from, -1);
    const noticeDays = resumesOn === null && oldestFirst.at(-1)?.noticeDays;
    const noticeBy = noticeDays ? addDays(expiresOn, -noticeDays) : undefined;
    const day = noticeBy && noticeBy >= today ? noticeBy : expiresOn;
    const daysLeft = daysBetween(today, day);
    const kind = day === noticeBy ? 'notice' : daysLeft < 0 ? 'expired' : 'expiry';
    if (daysLeft <= WARNING_DAYS) return { kind, day, daysLeft, resumesOn };
  }
  return undefined;
}
