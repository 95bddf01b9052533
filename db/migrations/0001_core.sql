create function refuse_change() returns trigger language plpgsql as $$
begin
  raise exception '% on % is not allowed', tg_op, tg_table_name using errcode = 'restrict_violation';
end $$;

create table audit_log (
  id bigint primary key generated always as identity,
  at timestamptz not null,
  user_id integer,
  actor_name text not null,
  actor_role text not null,
  action text not null,
  summary text not null,
  partner text,
  subject text,
  details jsonb
);
create index on audit_log (partner, id);
create index on audit_log (subject, id);
create trigger audit_log_is_append_only before update or delete or truncate on audit_log
  for each statement execute function refuse_change();

create table settings (key text primary key, value jsonb not null);

create table stale_marks (id integer primary key generated always as identity);

create table blobs (
  id integer primary key generated always as identity,
  size bigint not null,
  sha256 text not null,
  created_at timestamptz not null default now()
);

-- Each chunk is one Brotli stream, so Postgres need not compress it again.
create table blob_chunks (
  blob_id integer not null references blobs on delete cascade,
  position integer not null,
  data bytea not null,
  primary key (blob_id, position)
);
alter table blob_chunks alter data set storage external;
