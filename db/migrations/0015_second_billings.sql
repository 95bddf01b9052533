-- A rejected session that we billed again counted as corrected, and as owed, before the partner had answered.
-- Those that still have no answer go back into dispute.

create temporary table billed_again on commit drop as
select distinct on (b.file_id, b.record_number) b.*, d.code, d.detail, d.expected
from differences d
join clearing_files rejected on rejected.id = d.file_id and rejected.flow = 'sent' and not rejected.is_test
join billed_sessions b on b.multi_session_id = d.multi_session_id and b.partner = rejected.partner collate "C"
join clearing_files f on f.id = b.file_id and f.flow = 'sent' and not f.is_test and f.answer_state = 'awaited'
where d.outcome = 'corrected' and f.id > rejected.id and not exists (
  select from billed_sessions t
  join clearing_files tf on tf.id = t.file_id and tf.flow = 'sent' and not tf.is_test and tf.answer_state = 'answered'
  left join differences td on td.file_id = t.file_id and td.record_number = t.record_number
  where t.multi_session_id = b.multi_session_id and t.partner = b.partner
    and coalesce(td.outcome, 'accepted') in ('accepted', 'upheld', 'settled'))
order by b.file_id, b.record_number, rejected.id desc;

insert into differences (file_id, record_number, multi_session_id, code, outcome, detail, subscriber, nas, upload, download, charge, tax, expected)
select file_id, record_number, multi_session_id, code, 'awaited', detail, subscriber, nas, upload, download, charge, tax, expected
from billed_again;

update clearing_files f
set owed_sessions = owed_sessions - held.sessions, owed_upload = owed_upload - held.upload,
  owed_download = owed_download - held.download,
  owed_charges = trim_scale(owed_charges - held.charge), owed_taxes = trim_scale(owed_taxes - held.tax)
from (
  select file_id, count(*) as sessions, sum(upload) as upload, sum(download) as download, sum(charge) as charge, sum(tax) as tax
  from billed_again group by file_id
) held
where f.id = held.file_id;

create temporary table changed_files on commit drop as select distinct file_id from billed_again;

-- A reject that an answered revision repeats is in dispute there.
with reopened as (
  update differences d
  set outcome = case when exists (
    select from billed_sessions t join clearing_files tf on tf.id = t.file_id and tf.answer_state = 'answered'
    where t.multi_session_id = d.multi_session_id and t.file_id = f.replaced_by) then 'replaced' else 'open' end
  from clearing_files f, billed_again b
  where f.id = d.file_id and f.flow = 'sent' and not f.is_test and d.outcome = 'corrected'
    and b.multi_session_id = d.multi_session_id and b.partner = f.partner collate "C"
  returning d.file_id
)
insert into changed_files select distinct file_id from reopened;

update clearing_files f
set (by_code, disputed_sessions, disputed_amount) = (
  select
    jsonb_agg(jsonb_build_object('code', code, 'outcome', outcome, 'sessions', sessions, 'billed', trim_scale(billed)::text,
      'expected', expected::text) order by code, outcome),
    coalesce(sum(sessions) filter (where outcome = 'open'), 0),
    trim_scale(coalesce(sum(billed) filter (where outcome = 'open'), 0))
  from (
    select code, outcome, count(*) as sessions, sum(charge + tax) as billed, sum(expected) as expected
    from differences where file_id = f.id group by code, outcome
  ) groups)
where id in (select file_id from changed_files);

-- The worker opens their cases again.
insert into job_outbox (task, payload, max_attempts)
select 'answer-settled', json_build_object('fileId', file_id), 10 from changed_files;
