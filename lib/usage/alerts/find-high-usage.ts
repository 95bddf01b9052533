import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { DailyUse, PartnerAutomation } from '@/db/schema/operations';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { addDays, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';
import type { NewAlert } from './raise-alerts';
import { MEGABYTE, megabytes } from './wording';

/** A threshold that more subscribers pass than this is set too low, and would bury the heaviest. */
const MOST_PER_DAY = 1000;

type Heavy = Pick<DailyUse, keyof DailyUse> & { direction: Direction; subscriber: string };

/** A session counts on the day on which it ended; an open one, with its figures so far, on the day of its last record. */
export async function findHighUsage(db: Db, settings: PartnerAutomation, day: Day): Promise<NewAlert[]> {
  const { partner, dailyMegabytes, dailyCharge } = settings;
  if (dailyMegabytes === null && dailyCharge === null) return [];
  const mostBytes = dailyMegabytes === null ? null : String(BigInt(dailyMegabytes) * MEGABYTE);
  const overVolume = sql`coalesce(sum(upload + download) > ${mostBytes}::numeric, false)`;
  const overCharge = sql`coalesce(sum(charge) > ${dailyCharge}::numeric, false)`;
  const heavy = await db.execute<Heavy>(sql`
    select direction, subscriber, max(username) as username, count(*)::int as sessions,
      (count(*) filter (where state in ('started', 'open')))::int as "openSessions",
      sum(upload + download)::text as bytes, sum(charge)::text as charge, max(currency) as currency,
      ${overVolume} as "overVolume", ${overCharge} as "overCharge"
    from sessions
    where partner = ${partner} and direction in ('inbound', 'outbound')
      and end_time >= ${day}::timestamptz and end_time < ${addDays(day, 1)}::timestamptz
    group by direction, subscriber having ${overVolume} or ${overCharge}
    order by sum(upload + download) desc, subscriber limit ${MOST_PER_DAY}`);
  return heavy.map(({ direction, subscriber, ...usage }) => {
    const { bytes, charge, currency, sessions, openSessions } = usage;
    const who = direction === 'outbound' ? `Our subscriber on ${partner}` : `${partner}'s subscriber on our network`;
    const cost = charge === null ? '' : `, ${charge} ${currency} before tax`;
    const open = openSessions > 0 ? ` (${openSessions} still open)` : '';
    const limits = [usage.overVolume && megabytes(mostBytes ?? '0'), usage.overCharge && `${dailyCharge} ${currency}`];
    return {
      key: `high-usage ${partner} ${direction} ${day} ${subscriber}`,
      kind: 'high-usage',
      // Only our own subscribers cost us money.
      urgent: direction === 'outbound',
      partner,
      direction,
      day,
      subscriber,
      usage,
      title: `${subscriber} used ${megabytes(bytes)} in a day`,
      detail: `${who}: ${counted(sessions, 'session')}${open} on ${dateName(day)}${cost}. That is over ${limits.filter(Boolean).join(' and ')}.`,
      href: `/sessions?q=${encodeURIComponent(subscriber)}`,
    };
  });
}
