-- A paper of a multilateral agreement may show every member's prices, so staff say when its member may read it.
alter table agreement_responses add column shared boolean not null default false;
update agreement_responses r set shared = true
from agreement_versions v join agreements a on a.id = v.agreement_id
where v.id = r.version_id and r.kind = 'paper' and a.kind <> 'multilateral';

alter table agreements add column terminated_from date, add column suspensions jsonb not null default '[]';

-- A termination whose day has not come leaves the agreement open until then.
update agreements
set status = 'commercial',
  terminated_from = (commercial_periods #>> '{-1,until}')::date,
  commercial_periods = jsonb_set(commercial_periods, '{-1,until}', 'null')
where status = 'terminated' and (commercial_periods #>> '{-1,until}')::date > (now() at time zone 'UTC')::date;

-- Sessions between a version's expiry and the next version were rated. They are rated again, and managers are told.
with standing as (
  select distinct on (agreement_id, effective_from) agreement_id, effective_from, (terms ->> 'expiresOn')::date as expires_on
  from agreement_versions where state = 'signed' order by agreement_id, effective_from, number desc
), gaps as (
  select * from (
    select agreement_id, expires_on, lead(effective_from) over (partition by agreement_id order by effective_from) as next_from
    from standing) spans
  where expires_on + 1 < next_from
), told as (
  insert into notifications (roles, title, detail, href, at)
  select array['admin', 'manager'], format('No version of %s covers %s to %s', reference, expires_on + 1, next_from - 1),
    'Sessions of those days wait in suspense. Any that were billed already stand.',
    format('/agreements/%s?tab=service', id), now()
  from gaps join agreements on id = agreement_id
), marked as (
  insert into stale_marks select where exists (select from gaps)
)
insert into job_outbox (task, payload, key, max_attempts)
select 'refresh-books', '{}', 'refresh-books', 10 where exists (select from gaps);
