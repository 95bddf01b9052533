import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { PartnerAutomation } from '@/db/schema/operations';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { addDays, type Day } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import type { NewAlert } from './raise-alerts';
import { megabytes } from './wording';

const HISTORY_DAYS = 28;
// With less traffic than this, chance alone makes days differ severalfold.
const FEWEST_DAYS = 7;
const FEWEST_SESSIONS = 10;

type Comparison = { direction: Direction; norm: string; bytes: string };

/** Compares a finished day's volume with the median of the four weeks before it. */
export async function findUnusualDays(db: Db, settings: PartnerAutomation, day: Day): Promise<NewAlert[]> {
  const { partner, normFactor } = settings;
  const comparisons = await db.execute<Comparison>(sql`
    with days as (
      select direction, day, sum(upload + download) as bytes, sum(sessions) as sessions from daily_usage
      where partner = ${partner} and day between ${addDays(day, -HISTORY_DAYS)} and ${day} group by 1, 2
    )
    select direction, (percentile_disc(0.5) within group (order by bytes))::text as norm,
      coalesce((select bytes from days today where today.day = ${day} and today.direction = days.direction), 0)::text as bytes
    from days
    -- A day with no accounting at all has an alert of its own.
    where day < ${day} and exists (select from accounting_days where day = ${day})
    group by direction
    having count(*) >= ${FEWEST_DAYS} and percentile_disc(0.5) within group (order by sessions) >= ${FEWEST_SESSIONS}`);
  return comparisons.flatMap(({ direction, norm, bytes }): NewAlert[] => {
    const isHigh = BigInt(bytes) > BigInt(norm) * BigInt(normFactor);
    if (!isHigh && BigInt(bytes) * BigInt(normFactor) >= BigInt(norm)) return [];
    const who = direction === 'inbound' ? `${partner}'s subscribers on our network` : `Our subscribers on ${partner}`;
    return [
      {
        key: `unusual-day ${partner} ${direction} ${day}`,
        kind: 'unusual-day',
        urgent: false,
        partner,
        direction,
        day,
        title: `${who} used far ${isHigh ? 'more' : 'less'} than usual`,
        detail: `${megabytes(bytes)} on ${dateName(day)}, where a usual day has ${megabytes(norm)}.`,
        href: `/partners/${partner}`,
      },
    ];
  });
}
