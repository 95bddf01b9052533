import { addDays, daysBetween, type Day } from '@/lib/time/calendar';
import type { VersionTerms } from './terms';

export interface Deadline {
  kind: 'notice' | 'expiry' | 'expired';
  day: Day;
  daysLeft: number;
}

const WARNING_DAYS = 60;

/** The notice date or the expiry, once it is near. */
export function nextDeadline({ expiresOn, noticeDays }: VersionTerms, today: Day): Deadline | undefined {
  if (!expiresOn) return undefined;
  const noticeBy = noticeDays ? addDays(expiresOn, -noticeDays) : undefined;
  const day = noticeBy && noticeBy >= today ? noticeBy : expiresOn;
  const daysLeft = daysBetween(today, day);
  if (daysLeft > WARNING_DAYS) return undefined;
  return { kind: day === noticeBy ? 'notice' : daysLeft < 0 ? 'expired' : 'expiry', day, daysLeft };
}
