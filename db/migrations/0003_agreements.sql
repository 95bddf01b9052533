-- Operators and exchanges share one table, because they share one space of WRI codes.
create table operators (
  wri_code text primary key check (wri_code ~ '^[A-Z0-9]{6}$'),
  role text not null check (role in ('self', 'partner', 'exchange')),
  name text not null,
  nsp_id text unique,
  profile jsonb not null,
  check ((role = 'exchange') = (nsp_id is null))
);
create unique index operators_one_self on operators (role) where role = 'self';

create table operator_realms (realm text primary key, wri_code text not null references operators on delete cascade);

create table bank_changes (
  id integer primary key generated always as identity,
  partner text not null references operators,
  previous jsonb not null,
  bank jsonb not null,
  status text not null check (status in ('pending', 'approved', 'declined', 'superseded')),
  requested_by integer,
  requested_by_name text not null,
  requested_at timestamptz not null,
  decided_by integer,
  decided_by_name text,
  decided_at timestamptz,
  constraint approved_by_second_person check (status <> 'approved' or decided_by is distinct from requested_by)
);
create unique index bank_changes_one_pending on bank_changes (partner) where status = 'pending';

create table barred_subscribers (
  id integer primary key generated always as identity,
  subscriber text not null,
  since timestamptz not null,
  until timestamptz check (until >= since),
  reason text,
  unique (subscriber, since)
);

create table agreements (
  id integer primary key generated always as identity,
  reference text not null unique,
  kind text not null check (kind in ('unilateral', 'bilateral', 'multilateral')),
  status text not null
    check (status in ('draft', 'proposed', 'signed', 'testing', 'commercial', 'suspended', 'terminated')),
  partners text[] not null,
  hub text references operators,
  commercial_periods jsonb not null default '[]'
);

create table agreement_versions (
  id integer primary key generated always as identity,
  agreement_id integer not null references agreements on delete cascade,
  number integer not null,
  state text not null check (state in ('draft', 'proposed', 'signed')),
  effective_from date not null,
  terms jsonb not null,
  signed_at timestamptz,
  unique (agreement_id, number),
  check ((state = 'signed') = (signed_at is not null))
);
create unique index agreement_versions_one_unsigned on agreement_versions (agreement_id) where state <> 'signed';
create trigger signed_version_never_changes before update or delete on agreement_versions
  for each row when (old.state = 'signed') execute function refuse_change();

create table agreement_responses (
  id integer primary key generated always as identity,
  version_id integer not null references agreement_versions on delete cascade,
  partner text not null,
  kind text not null check (kind in ('accepted', 'paper', 'changes')),
  by_name text not null,
  at timestamptz not null,
  note text,
  blob_id integer references blobs,
  file_name text,
  lapsed boolean not null default false
);
create index on agreement_responses (version_id);

create table readiness_ticks (
  agreement_id integer not null references agreements on delete cascade,
  item text not null,
  note text not null,
  by_name text not null,
  at timestamptz not null,
  primary key (agreement_id, item)
);

create table roaming_tests (
  id integer primary key generated always as identity,
  agreement_id integer not null references agreements on delete cascade,
  partner text not null,
  scenario text not null,
  passed boolean not null,
  performed_on date not null,
  note text,
  by_name text not null
);

create table repriced_files (
  file_id integer primary key,
  partner text not null,
  version_ids integer[] not null,
  fingerprint text not null default '',
  charge numeric not null default 0,
  tax numeric not null default 0
);

create table exchange_rates (
  date date not null,
  base text not null,
  quote text not null check (quote <> base),
  rate numeric not null check (rate > 0),
  source text not null,
  used boolean not null default false,
  primary key (date, base, quote)
);
create trigger used_rate_never_changes before update or delete on exchange_rates
  for each row when (old.used) execute function refuse_change();

create table pegs (
  base text not null,
  quote text not null,
  period text not null,
  peg_day integer not null,
  rate numeric not null,
  date date not null,
  via text,
  primary key (base, quote, period, peg_day)
);
create trigger used_peg_never_changes before update or delete on pegs for each row execute function refuse_change();
