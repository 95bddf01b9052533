import { sql } from 'drizzle-orm';
import type { Check } from './check';
import { VERDICTS } from './file-checks';

// Plans, fees by subscriber and deals. Like the other checks, these share no query with the code that keeps the figures.

const OWED = sql`(select * from (${VERDICTS}) v where outcome in ('accepted', 'upheld', 'settled'))`;

export const COMMERCIAL_CHECKS: Check[] = [
  {
    title: "Each file's sums by plan are those of its owed sessions",
    query: sql`
      select format('%s counts %s under the plan %s, but its sessions come to %s', f.name, coalesce(s.charges, 0), plan, coalesce(o.charges, 0)) as problem
      from plan_sums s full join (
        select file_id, plan, count(*) as sessions, sum(coalesce(settled_charge, v.charge)) as charges, sum(upload + download) as bytes
        from plan_sessions join ${OWED} v using (file_id, record_number) group by file_id, plan
      ) o using (file_id, plan)
      join clearing_files f on f.id = file_id
      where not f.archived and f.status = 'taken' and (s.sessions, s.charges, s.bytes) is distinct from (o.sessions::int, o.charges, o.bytes)`,
  },
  {
    // A refund takes a session out of the count, and only that can.
    title: "Each month's subscribers are those of its owed sessions",
    query: sql`
      select format('%s, %s, %s: %s subscribers and %s subscriber-days are counted, but its sessions have %s and %s',
        c.period, c.partner, c.direction, c.identities, c.days, o.identities, o.days) as problem
      from subscriber_counts c, lateral (
        select count(distinct who) as identities, count(distinct (who, day)) as days, bool_or(refunded) as refunded from (
          select coalesce(e.pseudonym::text collate "C", v.subscriber) as who, v.start_time::date as day,
            exists (select from posted_usage p where p.multi_session_id = v.multi_session_id and p.bytes < 0) as refunded
          from ${OWED} v join clearing_files f on f.id = v.file_id left join erased_subscribers e using (file_id, record_number)
          where (f.period, f.partner, f.direction, f.status) = (c.period, c.partner, c.direction, 'taken')
        ) sessions
      ) o
      where c.period not in (select period from archived_months)
        and case when o.refunded then c.identities > o.identities or c.days > o.days else (c.identities, c.days) <> (o.identities, o.days) end`,
  },
  {
    title: 'No month has two deals, and only a signed deal has posted',
    query: sql`
      select format('Deals %s and %s both price a month of %s', a.reference, b.reference, partner) as problem
      from deals a join deals b on a.id < b.id and a.terms -> 'direction' = b.terms -> 'direction'
        and a.terms ->> 'from' <= b.terms ->> 'to' and b.terms ->> 'from' <= a.terms ->> 'to',
        jsonb_array_elements_text(a.terms -> 'partners') partner
      where a.status = 'signed' and b.status = 'signed' and b.terms -> 'partners' ? partner
      union all
      select format('The adjustment of %s for %s fits no signed deal, or its month is open', a.period, a.partner)
      from adjustments a left join deals d on a.origin = 'deal:' || d.id and d.signed_at is not null
      where a.kind = 'deal' and (a.period not in (select period from closed_periods) or (
        d.terms -> 'partners' ? a.partner and a.period >= d.terms ->> 'from'
        and (a.direction, a.currency) = (d.terms ->> 'direction', d.terms ->> 'currency')) is not true)`,
  },
];
