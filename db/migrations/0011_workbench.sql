-- What the workbench has worked out about an X5. All of it is derived, and is made afresh when its fingerprint is stale.
create table file_analyses (
  file_id integer not null references clearing_files on delete cascade,
  topic text not null check (topic in ('causes', 'unbilled', 'orders')),
  fingerprint text not null,
  result jsonb not null,
  primary key (file_id, topic)
);

-- A difference without a row here is unexplained.
create table difference_causes (
  file_id integer not null,
  record_number integer not null,
  cause text collate "C" not null,
  primary key (file_id, record_number)
);

-- A large file's differences in each order that its diff offers, as runs of record numbers. An empty code is any.
create table difference_orders (
  file_id integer not null,
  sort text not null,
  code text not null,
  first_value numeric not null,
  least_billed numeric not null,
  most_billed numeric not null,
  records integer[] not null
);
alter table difference_orders alter records set storage main;
create index on difference_orders (file_id, sort, code, first_value, (records[1]));

create table difference_blocks (
  file_id integer not null,
  outcomes text collate "C" not null,
  subscribers text collate "C" not null,
  nases text collate "C",
  multi_session_ids text collate "C" not null,
  records integer[] not null
) with (toast_tuple_target = 8160);
create index on difference_blocks (file_id);

create table unbilled_sessions (
  file_id integer not null,
  multi_session_id text collate "C" not null,
  primary key (file_id, multi_session_id)
);

create table comparisons (
  id integer primary key generated always as identity,
  left_file_id integer not null references clearing_files on delete cascade,
  right_file_id integer references clearing_files on delete cascade,
  right_name text not null,
  created_at timestamptz not null,
  summary jsonb
);
create unique index on comparisons (left_file_id, right_file_id);

create table comparison_rows (
  comparison_id integer not null,
  position integer not null,
  change text not null check (change in ('added', 'removed', 'changed')),
  multi_session_id text not null,
  left_side jsonb,
  right_side jsonb,
  primary key (comparison_id, position)
);
create index on comparison_rows (comparison_id, change, position);

create index clearing_files_in_dispute on clearing_files (id) where disputed_sessions > 0;
create index clearing_files_not_taken on clearing_files (id) where status <> 'taken';
create index clearing_files_with_errors on clearing_files (id) where file_errors <> '[]';
