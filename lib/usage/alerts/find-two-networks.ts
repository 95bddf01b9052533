import { sql } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { addDays, isoTime, type Day } from '@/lib/core/time/calendar';
import type { NewAlert } from './raise-alerts';

/** Less than this may be a handover at a border, or two clocks that differ. */
const OVERLAP = '5 minutes';

type Overlap = { subscriber: string; partner: string; other: string; since: string };

/** Our subscribers with sessions on two partners' networks at the same time, which suggests a cloned identity. */
export async function findTwoNetworks(db: Db, watched: string[], day: Day): Promise<NewAlert[]> {
  const overlaps = await db.execute<Overlap>(sql`
    with recent as materialized (
      select subscriber, partner, start_time, end_time from sessions
      where partner = any (array(select wri_code from operators)) and direction = 'outbound'
        and end_time >= ${day}::timestamptz and start_time < ${addDays(day, 1)}::timestamptz
        and end_time < ${addDays(day, 2)}::timestamptz
        -- A shared outer identity is many people.
        and subscriber <> '' and subscriber !~* '(^|[!}])anonymous(@|$)'
    ), travellers as materialized (
      select * from recent where subscriber in (select subscriber from recent group by 1 having min(partner) <> max(partner))
    )
    select distinct on (a.subscriber) a.subscriber, a.partner, b.partner as other,
      extract(epoch from greatest(a.start_time, b.start_time))::bigint as since
    from travellers a join travellers b on a.subscriber = b.subscriber and a.partner <> b.partner
    where a.partner in ${watched}
      and least(a.end_time, b.end_time) - greatest(a.start_time, b.start_time) > ${OVERLAP}::interval
      and least(a.end_time, b.end_time) < ${addDays(day, 1)}::timestamptz
    order by a.subscriber, since, a.partner`);
  return overlaps.map(({ subscriber, partner, other, since }) => ({
    key: `two-networks ${day} ${subscriber}`,
    kind: 'two-networks',
    urgent: true,
    partner,
    direction: 'outbound',
    day,
    subscriber,
    title: `${subscriber} was on two networks at once`,
    detail: `On ${partner} and ${other} from ${isoTime(Number(since)).slice(0, 16).replace('T', ' ')} GMT. The identity may have been copied.`,
    href: `/sessions?q=${encodeURIComponent(subscriber)}`,
  }));
}
