import { DAY_SECONDS, type Epoch } from '@/lib/core/time/calendar';

const YEAR_2000: Epoch = 946_684_800;

/** False for the Event-Timestamp of a NAS whose clock was never set, or runs far ahead. */
export function isBelievable(eventTime: Epoch, receivedAt: Epoch | undefined): boolean {
  return eventTime >= YEAR_2000 && (receivedAt === undefined || eventTime <= receivedAt + DAY_SECONDS);
}
