-- Every file that was brought in, by any way, and what became of it.
create table imports (
  id integer primary key generated always as identity,
  name text not null,
  size bigint,
  status text not null check (status in ('waiting', 'running', 'taken', 'repeat', 'rejected', 'refused')),
  progress real,
  -- One entry for each file in it: more than one for an archive.
  results jsonb not null default '[]',
  options jsonb not null default '{}',
  -- The upload as it came. It is kept only while it waits for its turn or for an answer to a question.
  upload_id integer references blobs,
  user_id integer,
  actor_name text not null,
  actor_role text not null,
  partner text,
  allowed_senders text[],
  created_at timestamptz not null,
  finished_at timestamptz
);
create index on imports (partner, id);
create index on imports (upload_id) where upload_id is not null;

-- The originals of set-up, rates, lists, X3 and statements. Clearing files and invoices keep their own.
create table import_originals (
  blob_id integer primary key references blobs,
  name text not null,
  kind text not null
);

create table column_mappings (
  id integer primary key generated always as identity,
  signature text not null,
  headings jsonb not null,
  mapping jsonb not null,
  created_by text not null,
  created_at timestamptz not null
);
create unique index on column_mappings (md5(signature));
