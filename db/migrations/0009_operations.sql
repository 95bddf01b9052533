create table radius_clients (
  id integer primary key generated always as identity,
  name text not null,
  network text not null unique,
  secret text not null
);

-- A row is one group commit of the listener. It lives until a job folds it into sessions, so compressing it is wasted work.
create table radius_inbox (
  id bigint primary key generated always as identity,
  received_at timestamptz not null,
  count integer not null,
  records text not null
);
alter table radius_inbox alter records set storage external;

create table watched_files (
  fingerprint text primary key,
  name text not null,
  position bigint not null default 0,
  records bigint not null default 0,
  read_at timestamptz not null,
  problem text
);

create table counters (name text primary key, value bigint not null, changed_at timestamptz not null);

create table service_states (
  service text not null,
  process text not null,
  ok boolean not null,
  detail text not null,
  seen_at timestamptz not null,
  primary key (service, process)
);

create table partner_automation (
  partner text primary key,
  enabled boolean not null default false,
  first_day date,
  cleared_through date,
  hold_hours integer not null default 24,
  release_below numeric not null default 100,
  answer_days integer not null default 3,
  daily_megabytes integer,
  daily_charge numeric,
  norm_factor integer not null default 3,
  scanned_through date,
  constraint enabled_has_first_day check (not enabled or first_day is not null)
);

create table connections (
  id integer primary key generated always as identity,
  peer text not null unique,
  enabled boolean not null,
  protocol text not null check (protocol in ('sftp', 'ftp', 'ftps')),
  host text not null,
  port integer not null,
  username text not null,
  password text,
  private_key text,
  host_key text,
  certificate text,
  push_folder text not null,
  pull_folder text not null,
  remove_after_pull boolean not null,
  poll_minutes integer not null,
  after_file_id integer not null,
  next_run_at timestamptz not null,
  last_success_at timestamptz,
  failures integer not null default 0,
  last_error text
);

create table transfers (
  id integer primary key generated always as identity,
  connection_id integer not null references connections on delete cascade,
  direction text not null check (direction in ('push', 'pull')),
  name text not null,
  file_id integer,
  signature text,
  size bigint,
  status text not null check (status in ('waiting', 'retrying', 'done', 'refused')),
  attempts integer not null default 0,
  message text,
  created_at timestamptz not null,
  updated_at timestamptz not null
);
create unique index transfers_pulled_once on transfers (connection_id, name, signature) where direction = 'pull';
create unique index transfers_queued_once on transfers (file_id) where direction = 'push' and status <> 'done';
create index on transfers (file_id);
create index on transfers (connection_id, id);

create table alerts (
  id integer primary key generated always as identity,
  key text not null unique,
  kind text not null,
  urgent boolean not null,
  partner text,
  direction text,
  day date,
  subscriber text,
  title text not null,
  detail text not null,
  href text not null,
  usage jsonb,
  raised_at timestamptz not null,
  closed_at timestamptz,
  closed_by text
);
create index alerts_open on alerts (kind) where closed_at is null;
create index on alerts (day, partner);

create table api_tokens (
  id integer primary key generated always as identity,
  user_id integer not null,
  name text not null,
  scope text not null check (scope in ('api', 'metrics')),
  hash text not null unique,
  hint text not null,
  created_at timestamptz not null,
  last_used_at timestamptz,
  revoked_at timestamptz
);

create table schedule_ticks (task text primary key, slot bigint not null);
