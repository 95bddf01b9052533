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

-- Adding a job locks its key, and the name of a new task or queue, until the commit. Transactions that did so midway
-- could deadlock, so a job waits here and joins the queue as its transaction commits, under one lock that comes last.
create table job_outbox (
  id bigint primary key generated always as identity,
  task text not null,
  payload json not null,
  queue text,
  key text,
  run_at timestamptz,
  max_attempts integer not null
);

create function hand_over_job() returns trigger language plpgsql as $$
begin
  perform pg_advisory_xact_lock(901, 0);
  -- Nothing is added when a worker takes the job with that key at the same instant, too early to see our changes.
  loop
    exit when (select id is not null from graphile_worker.add_job(new.task, new.payload, queue_name => new.queue,
      run_at => new.run_at, max_attempts => new.max_attempts, job_key => new.key));
  end loop;
  delete from job_outbox where id = new.id;
  return null;
end $$;
create constraint trigger jobs_join_at_commit after insert on job_outbox initially deferred
  for each row execute function hand_over_job();

-- Work that someone has asked for. It is committed before the work starts, so that a crash cannot lose it.
create table requests (
  id integer primary key generated always as identity,
  subject text not null,
  title text not null,
  input jsonb not null,
  actor jsonb not null,
  state text not null check (state in ('queued', 'running', 'done', 'failed')),
  message text,
  result jsonb,
  requested_at timestamptz not null,
  finished_at timestamptz
);
create index on requests (subject, id);
