-- Which import brought what, and what it takes to undo a mistake. Trace 0 is whatever has no import to withdraw.

alter table imports drop constraint imports_status_check;
alter table imports add constraint imports_status_check
  check (status in ('waiting', 'running', 'taken', 'repeat', 'rejected', 'refused', 'withdrawn'));

create table traces (
  id integer primary key generated always as identity,
  import_id integer not null references imports,
  name text not null,
  kind text not null,
  content_key text not null,
  reading text not null default '',
  is_repeat boolean not null default false,
  file_id integer,
  invoice_id integer,
  original_id integer,
  footprint jsonb,
  withdrawn_at timestamptz,
  withdrawn_by text,
  reason text
);
create index on traces (import_id);
create index on traces (content_key);
create index on traces (file_id) where file_id is not null;

alter table sessions add column first_trace integer, add column last_trace integer, add column traces text;
create index sessions_by_trace on sessions using brin (first_trace, last_trace) with (pages_per_range = 32);
alter table nas_restarts add column traces integer[] not null default '{0}';
alter table bank_entries add column traces integer[] not null default '{0}';

-- A record with no Acct-Multi-Session-Id may belong to any segment of any session.
drop index sessions_by_segment;
create index sessions_by_segment on sessions (session_id);
create index sessions_derived on sessions (session_id) where derived_id;
create function further_segments(records text, first_id text) returns text[] language plpgsql immutable parallel safe as $$
declare
  part text;
  found text[] := '{}';
begin
  foreach part in array (string_to_array(records, ']],[["'))[2:] loop
    part := split_part(part, '"', 1);
    if part <> first_id then found := found || part; end if;
  end loop;
  return found;
end $$;
create index sessions_by_further_segment on sessions using gin (further_segments(records, session_id))
  with (fastupdate = off) where strpos(records, ']],[["') > 0;

create table exclusions (
  id integer primary key generated always as identity,
  kind text not null check (kind in ('sessions', 'subscriber', 'realm', 'nas')),
  value text not null,
  since date,
  reason text not null,
  created_at timestamptz not null,
  created_by text not null,
  lifted_at timestamptz,
  lifted_by text
);

create table set_aside_sessions (
  like sessions including constraints,
  exclusion_id integer,
  primary key (multi_session_id, partner, direction)
);
create index on set_aside_sessions (session_id);
create index on set_aside_sessions (exclusion_id, end_time);

create table posted_usage (
  partner text collate "C" not null,
  multi_session_id text collate "C" not null,
  file_id integer not null,
  charge numeric not null,
  tax numeric not null,
  bytes bigint not null,
  primary key (multi_session_id, partner)
);
create index on posted_usage (file_id);
insert into posted_usage
select partner, session, coalesce((
    select max(b.file_id) from billed_sessions b join clearing_files f on f.id = b.file_id and f.flow = 'sent' and not f.is_test
    where b.multi_session_id = session collate "C" and b.partner = posted.partner collate "C"), 0), charge, tax, 0
from (
  select partner, substr(origin, length('late-usage:') + 1) as session, sum(charge) as charge, sum(tax) as tax
  from adjustments where kind = 'late-usage' and origin like 'late-usage:%' group by 1, 2
) posted;
alter table adjustments add column bytes numeric;

create table rate_offers (
  id bigint primary key generated always as identity,
  trace integer not null,
  date date not null,
  base text not null,
  quote text not null,
  rate numeric not null,
  source text not null
);
create index on rate_offers (date, base, quote);
create index on rate_offers (trace);
insert into rate_offers (trace, date, base, quote, rate, source) select 0, date, base, quote, rate, source from exchange_rates;
alter table repriced_files add column wrong_pegs jsonb not null default '[]';

alter table differences add column revised_by integer;
alter table clearing_files add column erased boolean not null default false;

create table superseded_statements (
  like netting_statements,
  closed_at timestamptz not null,
  superseded_at timestamptz not null,
  superseded_by text not null,
  primary key (id)
);
create trigger superseded_statements_stand before update or delete or truncate on superseded_statements
  for each statement execute function refuse_change();

create table hold_releases (
  key text primary key,
  released_at timestamptz not null,
  released_by text not null
);
alter table alerts drop constraint alerts_kind_check;
alter table alerts add constraint alerts_kind_check check (kind in ('high-usage', 'two-networks', 'unusual-day',
  'clearing-stuck', 'day-held', 'accounting-missing', 'answer-held', 'late-file', 'unanswered', 'missing-rate', 'close-due',
  'connection-down', 'transfer-refused'));

-- These rows still stand, except in a transaction that says it is taking something back.
create function is_taking_back() returns boolean language sql stable
  as $$ select current_setting('roamledger.taking_back', true) is not distinct from 'on' $$;
drop trigger closed_periods_stand on closed_periods;
create trigger closed_periods_stand before update or delete or truncate on closed_periods
  for each statement when (not is_taking_back()) execute function refuse_change();
drop trigger netting_statements_stand on netting_statements;
create trigger netting_statements_stand before update or delete or truncate on netting_statements
  for each statement when (not is_taking_back()) execute function refuse_change();
drop trigger closed_figures_stand on closed_figures;
create trigger closed_figures_stand before update or delete or truncate on closed_figures
  for each statement when (not is_taking_back()) execute function refuse_change();
drop trigger adjustments_stand on adjustments;
create trigger adjustments_stand before update or delete or truncate on adjustments
  for each statement when (not is_taking_back()) execute function refuse_change();
drop trigger used_rate_never_changes on exchange_rates;
create trigger used_rate_never_changes before update or delete on exchange_rates
  for each row when (old.used and not is_taking_back()) execute function refuse_change();
drop trigger used_peg_never_changes on pegs;
create trigger used_peg_never_changes before update or delete on pegs
  for each row when (not is_taking_back()) execute function refuse_change();
