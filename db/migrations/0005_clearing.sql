create table clearing_files (
  id integer primary key generated always as identity,
  partner text not null,
  flow text not null check (flow in ('sent', 'received')),
  kind text not null check (kind in ('X5', 'X4', 'X5R', 'X4R', 'Ack')),
  direction text not null check (direction in ('inbound', 'outbound')),
  name text not null,
  prefix text not null,
  ordinal bigint,
  revision integer not null default 1,
  is_test boolean not null,
  period text,
  day date,
  created_at timestamptz not null,
  recorded_at timestamptz not null,
  blob_id integer references blobs,
  digest text,
  header jsonb,
  status text not null check (status in ('taken', 'waiting', 'rejected', 'missing')),
  waiting_for text,
  file_errors jsonb not null default '[]',
  answer_state text check (answer_state in ('draft', 'released', 'awaited', 'answered')),
  answered_at timestamptz,
  answers_file_id integer references clearing_files,
  replaced_by integer references clearing_files,
  currency text,
  decimal_places integer,
  pegged_rate numeric,
  sessions integer not null default 0,
  upload numeric not null default 0,
  download numeric not null default 0,
  charges numeric not null default 0,
  taxes numeric not null default 0,
  charge_lines jsonb not null default '[]',
  rejected_sessions integer not null default 0,
  rejected_amount numeric not null default 0,
  disputed_sessions integer not null default 0,
  disputed_amount numeric not null default 0,
  owed_sessions integer not null default 0,
  owed_upload numeric not null default 0,
  owed_download numeric not null default 0,
  owed_charges numeric not null default 0,
  owed_taxes numeric not null default 0,
  by_code jsonb not null default '[]',
  archived boolean not null default false
);
create unique index clearing_files_number_once on clearing_files (partner, prefix, ordinal, revision) where flow = 'sent';
create unique index clearing_files_content_once on clearing_files (partner, name, digest);
create index on clearing_files (partner, flow, prefix, ordinal);
create index on clearing_files (period, partner);
create index on clearing_files (day);
create index on clearing_files (answers_file_id);
create index clearing_files_unanswered on clearing_files (partner) where answer_state in ('draft', 'awaited');

-- The sessions of each X5, as billed. They never change. A foreign key would cost a look-up for each of a million rows.
create table billed_sessions (
  start_time timestamptz not null,
  end_time timestamptz not null,
  duration bigint not null,
  active_time bigint not null,
  upload bigint not null,
  download bigint not null,
  file_id integer not null,
  record_number integer not null,
  billing_round integer,
  termination_cause integer,
  multi_session_id text collate "C" not null,
  partner text collate "C" not null,
  session_id text collate "C" not null,
  subscriber text collate "C" not null,
  username text not null,
  mac text collate "C" not null,
  nas text collate "C",
  base_station_id text,
  ip_technology text,
  location text,
  charge numeric not null,
  tax numeric not null,
  details text not null,
  primary key (file_id, record_number)
);
-- We bill a session once in round 0; a revision or a second billing is the round of its file. Received rows have none.
create unique index billed_sessions_once on billed_sessions (multi_session_id, partner, billing_round);
create index billed_sessions_search on billed_sessions using brin (
  session_id text_bloom_ops (n_distinct_per_range = 1200, false_positive_rate = 0.002),
  subscriber text_bloom_ops (n_distinct_per_range = 1200, false_positive_rate = 0.002),
  mac text_bloom_ops (n_distinct_per_range = 1200, false_positive_rate = 0.002)
) with (pages_per_range = 32);
alter table billed_sessions set (autovacuum_vacuum_insert_scale_factor = 0, autovacuum_vacuum_insert_threshold = 50000);

create table differences (
  file_id integer not null,
  record_number integer not null,
  upload bigint not null,
  download bigint not null,
  case_id integer,
  manual boolean not null default false,
  multi_session_id text collate "C" not null,
  code text not null,
  outcome text not null,
  detail text not null,
  subscriber text collate "C" not null,
  nas text collate "C",
  charge numeric not null,
  tax numeric not null,
  expected numeric not null,
  settled_charge numeric,
  settled_tax numeric,
  home_session jsonb,
  primary key (file_id, record_number),
  constraint settled_has_amount check ((outcome = 'settled') = (settled_charge is not null and settled_tax is not null))
);
create index differences_by_case on differences (case_id) where case_id is not null;
