-- Our own record of each roaming session. It is not partitioned by month: one key over all months is what lets
-- Postgres itself refuse a second copy, and a session's month moves as its records arrive.
create table sessions (
  start_time timestamptz not null,
  end_time timestamptz not null,
  duration bigint not null,
  active_time bigint not null,
  upload bigint not null,
  download bigint not null,
  termination_cause integer,
  gmt_offset integer,
  derived_id boolean not null,
  multi_session_id text collate "C" not null,
  partner text collate "C" not null,
  direction text collate "C" not null,
  state text not null,
  suspense text,
  billing text,
  session_id text collate "C" not null,
  subscriber text collate "C" not null,
  username text not null,
  mac text collate "C" not null,
  nas text collate "C",
  base_station_id text,
  ip_technology text,
  flags text,
  currency text,
  charge numeric,
  tax numeric,
  records text not null,
  primary key (multi_session_id, partner, direction)
);
create index sessions_by_end on sessions (partner, direction, end_time);
create index sessions_by_segment on sessions (session_id) where derived_id or state <> 'closed';
create index sessions_unfinished on sessions (end_time) where state in ('started', 'open');
create index sessions_in_suspense on sessions (suspense, partner) where suspense is not null;
create index sessions_backlog on sessions (partner, end_time) where billing = 'backlog';
create index sessions_flagged on sessions (end_time) where flags is not null;
-- Bloom summaries cost an import nothing and keep a search off the heap; vacuum summarises new ranges.
create index sessions_search on sessions using brin (
  session_id text_bloom_ops (n_distinct_per_range = 600, false_positive_rate = 0.002),
  subscriber text_bloom_ops (n_distinct_per_range = 600, false_positive_rate = 0.002),
  mac text_bloom_ops (n_distinct_per_range = 600, false_positive_rate = 0.002)
) with (pages_per_range = 32);
alter table sessions set (autovacuum_vacuum_insert_scale_factor = 0, autovacuum_vacuum_insert_threshold = 50000);

create table nas_restarts (nas text not null, at timestamptz not null, primary key (nas, at));

create table daily_usage (
  partner text not null,
  direction text not null,
  day date not null,
  currency text not null,
  sessions bigint not null,
  upload numeric not null,
  download numeric not null,
  duration numeric not null,
  amount numeric not null,
  primary key (partner, direction, day, currency)
);
create index on daily_usage (day);

create table accounting_days (
  day date not null,
  kind text not null check (kind in ('roaming', 'not_roaming', 'epc')),
  records bigint not null,
  primary key (day, kind)
);

create table rating_bases (
  partner text not null,
  direction text not null,
  period text not null,
  fingerprint text not null,
  primary key (partner, direction, period)
);

create table archived_months (
  period text primary key,
  archived_at timestamptz not null,
  sessions bigint not null,
  billed_sessions bigint not null,
  sha256 text not null
);

create table clearing_marks (partner text primary key, cleared_until timestamptz not null);

create table late_usage (
  id integer primary key generated always as identity,
  partner text not null,
  multi_session_id text not null,
  noticed_at timestamptz not null,
  status text not null default 'proposed' check (status in ('proposed', 'posted', 'dismissed'))
);
create unique index on late_usage (partner, multi_session_id) where status = 'proposed';
