import { sql } from 'drizzle-orm';
import { HAS_FURTHER_SEGMENTS } from '@/lib/usage/rating/session-rows';
import type { Check } from './check';

// From accounting to sessions, and what was taken back.

export const SESSION_CHECKS: Check[] = [
  {
    // From two sources, or from a table that was read in two zones. A NAS may use an ID again once it is free.
    title: 'No connection stands twice',
    query: sql`
      select format('Sessions %s and %s of %s are one connection (%s). Exclude one of them', a.multi_session_id, b.multi_session_id,
        coalesce(nullif(a.partner, ''), 'nobody'), a.session_id) as problem
      from sessions a
      cross join lateral (
        select * from sessions where session_id = a.session_id
        union
        select * from sessions where ${HAS_FURTHER_SEGMENTS} and further_segments(records, session_id) @> array[a.session_id]
      ) b
      where a.derived_id and a.records <> '[]' and b.records <> '[]' and (a.partner, a.direction) = (b.partner, b.direction)
        and (not b.derived_id or a.multi_session_id < b.multi_session_id)
        and case when a.mac <> '' and b.mac <> '' then a.mac = b.mac else a.username = b.username end
        and case
          when a.session_id <> b.session_id then a.start_time between b.start_time and b.end_time
          when abs(date_part('epoch', a.start_time - b.start_time)) <= 60 then (a.mac <> '' or a.nas is not distinct from b.nas)
            and (a.start_time = b.start_time or a.start_time < b.end_time and b.start_time < a.end_time)
          else a.first_trace is null and b.first_trace is null and (a.duration, a.upload, a.download) = (b.duration, b.upload, b.download) and a.upload + a.download > 0
            and abs(date_part('epoch', a.end_time - b.end_time)) <= 26 * 3600
            and abs(date_part('epoch', a.end_time - b.end_time))::bigint % 900 not between 61 and 839
        end`,
  },
  {
    title: 'Nothing that was withdrawn or excluded still counts',
    query: sql`
      select format('Session %s of %s is set aside, and counts too', multi_session_id, partner) as problem
      from set_aside_sessions join sessions using (multi_session_id, partner, direction)
      union all
      select format('Session %s of %s is set aside by an exclusion that was lifted', s.multi_session_id, s.partner)
      from set_aside_sessions s join exclusions e on e.id = s.exclusion_id where e.lifted_at is not null
      union all
      select format('Session %s of %s holds a record of %s, which was withdrawn', s.multi_session_id, s.partner, t.name)
      from traces t join sessions s on t.id in (s.first_trace, s.last_trace) where t.withdrawn_at is not null and s.records <> '[]'
      union all
      select format('The bank entry of %s for %s is from %s, which was withdrawn', e.booked_on, e.amount, t.name)
      from traces t join bank_entries e on t.id = any(e.traces) where t.withdrawn_at is not null
      union all
      select format('%s/%s of %s stands at %s, which nobody gives', base, quote, date, rate) from exchange_rates
      where (date, base, quote, rate) not in (select date, base, quote, rate from rate_offers)`,
  },
  {
    title: 'What was posted for changed sessions is in the adjustments',
    query: sql`
      select format('Sessions of %s have had %s posted, but its adjustments come to %s', partner, coalesce(p.amount, 0), coalesce(a.amount, 0)) as problem
      from (select partner collate "default" as partner, sum(charge + tax) as amount from posted_usage group by 1) p
      full join (select partner, sum(charge + tax) as amount from adjustments where kind = 'late-usage' and origin like 'late-usage:%' group by 1) a
        using (partner)
      where coalesce(p.amount, 0) <> coalesce(a.amount, 0)`,
  },
];
