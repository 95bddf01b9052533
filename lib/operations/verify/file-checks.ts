import { sql } from 'drizzle-orm';
import type { Check } from './check';

// From sessions to files. These add the rows up afresh, and share no query with the code that keeps the sums.

const LABEL = sql`f.name || case when f.revision > 1 then ' (revision ' || f.revision || ')' else '' end`;
const HAS_ROWS = sql`f.role = 'bill' and f.status = 'taken' and not f.archived`;

/** Every billed session with what it counts for. One that has no outcome is accepted, until its file is replaced. */
export const VERDICTS = sql`
  select b.file_id, b.record_number, b.subscriber, b.start_time, b.multi_session_id, b.partner, f.direction, b.charge, b.tax, b.upload, b.download,
    d.settled_charge, d.settled_tax, d.manual,
    case
      when f.is_test then 'test'
      when coalesce(d.outcome, 'accepted') <> 'accepted' then d.outcome
      when f.replaced_by is null then 'accepted'
      else 'replaced'
    end as outcome
  from billed_sessions b
  join clearing_files f on f.id = b.file_id
  left join differences d on d.file_id = b.file_id and d.record_number = b.record_number`;

export const FILE_CHECKS: Check[] = [
  {
    title: 'Every session that was cleared is in a file, and no other',
    query: sql`
      select format('Session %s of %s is %s', s.multi_session_id, s.partner,
        case when b.file_id is null then 'marked as billed, but is in no file' else 'in a file, but would be billed again' end) as problem
      from sessions s
      left join clearing_marks m on m.partner = s.partner
      left join billed_sessions b on b.multi_session_id = s.multi_session_id and b.partner = s.partner and b.billing_round = 0
      where s.direction = 'inbound'
        and coalesce(s.billing = 'billed', s.end_time < m.cleared_until, false) <> (b.file_id is not null)
        and (b.file_id is not null or not exists (
          select from clearing_files f where f.archived and f.partner = s.partner and f.day >= s.end_time::date))`,
  },
  {
    title: 'Each file is the sum of its sessions',
    query: sql`
      select format('%s states %s sessions and %s, but holds %s and %s', ${LABEL}, f.sessions, f.charges + f.taxes,
        coalesce(b.sessions, 0), coalesce(b.charges + b.taxes, 0)) as problem
      from clearing_files f
      left join (
        select file_id, count(*) as sessions, sum(charge) as charges, sum(tax) as taxes, sum(upload) as upload, sum(download) as download
        from billed_sessions group by file_id
      ) b on b.file_id = f.id
      where ${HAS_ROWS} and (f.sessions, f.charges, f.taxes, f.upload, f.download) <>
        (coalesce(b.sessions, 0), coalesce(b.charges, 0), coalesce(b.taxes, 0), coalesce(b.upload, 0), coalesce(b.download, 0))
      union all
      select format('Record %s of %s has a verdict, but not that session', d.record_number, ${LABEL})
      from differences d
      join clearing_files f on f.id = d.file_id
      left join billed_sessions b on b.file_id = d.file_id and b.record_number = d.record_number
      where not f.archived and (b.multi_session_id, b.charge, b.tax) is distinct from (d.multi_session_id, d.charge, d.tax)`,
  },
  {
    title: 'What each file counts for follows from its verdicts',
    query: sql`
      select format('%s counts %s as owed and %s as disputed, but its sessions come to %s and %s', ${LABEL},
        f.owed_charges + f.owed_taxes, f.disputed_amount, coalesce(v.charges, 0) + coalesce(v.taxes, 0), coalesce(v.disputed, 0)) as problem
      from clearing_files f
      left join (
        select file_id,
          count(*) filter (where outcome in ('accepted', 'upheld', 'settled')) as sessions,
          sum(coalesce(settled_charge, charge)) filter (where outcome in ('accepted', 'upheld', 'settled')) as charges,
          sum(coalesce(settled_tax, tax)) filter (where outcome in ('accepted', 'upheld', 'settled')) as taxes,
          sum(charge + tax) filter (where outcome = 'open') as disputed
        from (${VERDICTS}) v group by file_id
      ) v on v.file_id = f.id and ${HAS_ROWS}
      where not f.archived and (f.owed_sessions, f.owed_charges, f.owed_taxes, f.disputed_amount) <>
        (coalesce(v.sessions, 0), coalesce(v.charges, 0), coalesce(v.taxes, 0), coalesce(v.disputed, 0))`,
  },
  {
    title: 'No session is accepted twice',
    query: sql`
      select format('Session %s of %s is accepted %s times', multi_session_id, partner, count(*)) as problem
      from (${VERDICTS}) v
      where outcome = 'accepted' and manual is not true
        and file_id in (select id from clearing_files where status = 'taken')
      group by multi_session_id, partner, direction having count(*) > 1`,
  },
  {
    title: 'Nothing that was rejected is owed before it is accepted, upheld or settled',
    query: sql`
      select format('Session %s of %s %s', d.multi_session_id, f.partner, case d.outcome
        when 'open' then 'is in dispute in ' || ${LABEL} || ', but owed in another file'
        when 'corrected' then 'was rejected in ' || ${LABEL} || ', but is owed in a file that is not answered'
        else 'awaits an answer in ' || ${LABEL} || ', but is in no dispute or has had it' end) as problem
      from differences d
      join clearing_files f on f.id = d.file_id
      cross join lateral (
        select
          bool_or(accepted and tf.replaced_by is null and tf.answer_state <> 'draft' or given) as owed,
          bool_or(accepted and tf.answer_state = 'awaited') as unanswered,
          bool_or(accepted and tf.answer_state = 'answered' or given) as agreed,
          bool_or(td.outcome = 'open') as disputed
        from (select * from billed_sessions where multi_session_id = d.multi_session_id offset 0) t
        join clearing_files tf on tf.id = t.file_id
        left join differences td on td.file_id = t.file_id and td.record_number = t.record_number
        cross join lateral (
          select coalesce(td.outcome, 'accepted') = 'accepted' as accepted, coalesce(td.outcome in ('upheld', 'settled'), false) as given
        ) verdict
        where (tf.partner, tf.flow, tf.status, tf.is_test) = (f.partner, f.flow, 'taken', false) and tf.id <> f.id
      ) others
      where ${HAS_ROWS} and not f.is_test and f.answer_state <> 'draft' and d.code <> 'DUPLICATE_SESSION'
        and d.outcome in ('open', 'corrected', 'awaited')
        and case d.outcome
          when 'open' then others.owed
          when 'corrected' then others.unanswered and not others.agreed
          else others.disputed is not true or f.answer_state <> 'awaited' end`,
  },
  {
    title: 'Our live position leaves out just the disputes that a draft answer would end',
    query: sql`
      select format('%s leaves out %s, but drafts accept %s of what it has in dispute', ${LABEL}, f.correcting_amount, cured.amount) as problem
      from clearing_files f
      cross join lateral (
        select count(*) as sessions, coalesce(sum(d.charge + d.tax), 0) as amount from differences d
        where d.file_id = f.id and d.outcome = 'open' and d.code <> 'DUPLICATE_SESSION' and exists (
          select from (select * from billed_sessions where multi_session_id = d.multi_session_id offset 0) t
          join clearing_files tf on tf.id = t.file_id
          left join differences td on td.file_id = t.file_id and td.record_number = t.record_number
          where (tf.partner, tf.answer_state, tf.status, tf.is_test) = (f.partner, 'draft', 'taken', false)
            and tf.replaced_by is null and coalesce(td.outcome, 'accepted') = 'accepted')
      ) cured
      where ${HAS_ROWS} and not f.is_test and f.answer_state = 'released'
        and (f.correcting_sessions, f.correcting_amount) <> (cured.sessions, cured.amount)`,
  },
  {
    title: "What we wrote or accepted in a partner's name has its grounds",
    query: sql`
      select format('%s %s', ${LABEL}, fault) as problem from clearing_files f, lateral (select case
        when f.origin is not null and f.blob_id is null and not f.archived then 'was made here, but its content is not stored'
        when f.deemed and (f.accepted_on is null or f.consent is null and f.answered_at < f.accepted_on)
          then 'counts as accepted before its day'
        when f.flow = 'sent' and f.answer_state = 'answered' and not f.deemed and not f.by_call
          and not exists (select from clearing_files where answers_file_id = f.id) then 'is answered, but no file answers it'
        end as fault) found
      where fault is not null`,
  },
  {
    title: 'Each RAP is acknowledged, and what it returned is not owed as billed',
    query: sql`
      select format('%s was never acknowledged', f.name) as problem from clearing_files f
      where f.by_call and f.flow = 'received' and f.role = 'bill-reject'
        and not exists (select from clearing_files where answers_file_id = f.id)
      union all
      select format('Record %s of %s was returned, but has no verdict', record, ${LABEL})
      from file_returns r join clearing_files f on f.id = r.file_id cross join unnest(r.record_numbers) record
      where not exists (select from differences d where (d.file_id, d.record_number) = (f.id, record) and d.outcome <> 'accepted')
      union all
      select format('%s returns calls, but no RAP says so', ${LABEL}) from clearing_files f
      where f.by_call and f.answer_state = 'released' and f.rejected_sessions > 0
        and not exists (select from clearing_files where answers_file_id = f.id)`,
  },
  {
    title: 'Events that are not checked add up, and no finding has left the books',
    query: sql`
      select format('%s states %s for events that are not checked, but holds %s', ${LABEL}, stated, held) as problem
      from clearing_files f,
        lateral (select coalesce(sum((each ->> 'amount')::numeric), 0) as stated from jsonb_array_elements(f.unrated) each) s,
        lateral (select coalesce(sum(charge + tax), 0) as held from billed_sessions where file_id = f.id and event is not null) h
      where f.by_call and ${HAS_ROWS} and (stated <> held or f.owed_unrated > f.owed_charges)
      union all
      select format('Record %s of %s is a finding, but is not owed', d.record_number, ${LABEL})
      from clearing_files f join differences d on d.file_id = f.id
      where f.by_call and d.code in ('UNKNOWN_SESSION', 'USAGE_MISMATCH', 'NOT_AUTHORIZED') and d.outcome not in ('accepted', 'carried')`,
  },
  {
    title: 'The files that we sent are numbered without a gap',
    query: sql`
      select format('%s files to %s skip from number %s to %s', prefix, partner, previous, ordinal) as problem
      from (
        select prefix, partner, ordinal, lag(ordinal, 1, coalesce(last, 0)::bigint) over (partition by partner, prefix order by ordinal) as previous
        from clearing_files left join sequence_starts using (partner, flow, prefix) where flow = 'sent' and ordinal is not null
      ) numbered
      where ordinal > previous + 1
      union all
      select format('%s was sent, but its content is not stored', ${LABEL})
      from clearing_files f where f.flow = 'sent' and f.blob_id is null and not f.archived`,
  },
  {
    // A row that names a missing account still has that person's name, and spoils no figure.
    title: "Every row keeps the database's own rules",
    query: sql`
      select format('Rows of %1$s broke the rule %2$s when an upgrade added it. Mend them, then run: alter table %1$s validate constraint %2$s',
        conrelid::regclass, conname) as problem
      from pg_constraint where connamespace = 'public'::regnamespace and not convalidated and confrelid <> 'users'::regclass`,
  },
];
