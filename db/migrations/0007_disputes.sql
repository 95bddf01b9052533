create table notifications (
  id integer primary key generated always as identity,
  at timestamptz not null,
  roles text[] not null,
  partner text,
  user_id integer,
  caused_by integer,
  title text not null,
  detail text,
  href text not null,
  constraint partners_are_named check (('partner' = any (roles)) = (partner is not null))
);
create index on notifications (partner, id);

create table notification_receipts (
  user_id integer not null,
  notification_id integer not null references notifications on delete cascade,
  read_at timestamptz,
  mailed_at timestamptz,
  primary key (user_id, notification_id)
);

create table dispute_cases (
  id integer primary key generated always as identity,
  partner text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  file_id integer references clearing_files,
  invoice_id integer,
  subject text not null,
  period text not null,
  cause text,
  title text not null,
  explanation text not null,
  public_title text not null,
  public_explanation text not null,
  currency text not null,
  decimal_places integer not null,
  sessions integer not null default 0,
  amount numeric not null default 0,
  open_sessions integer not null default 0,
  open_amount numeric not null default 0,
  open_expected numeric not null default 0,
  owed_amount numeric not null default 0,
  tally jsonb not null default '[]',
  conceded numeric not null default 0,
  status text not null default 'open' check (status in ('open', 'closed')),
  outcome text,
  turn text not null check (turn in ('us', 'partner')),
  due_on date not null,
  version integer not null default 1,
  opened_at timestamptz not null,
  closed_at timestamptz,
  constraint one_subject check ((file_id is null) <> (invoice_id is null)),
  constraint closed_has_outcome check ((status = 'closed') = (outcome is not null and closed_at is not null))
);
create index on dispute_cases (file_id);
create index on dispute_cases (partner, status);
create unique index dispute_cases_invoice_once on dispute_cases (direction, invoice_id) where status = 'open';

create table dispute_offers (
  id integer primary key generated always as identity,
  case_id integer not null references dispute_cases,
  side text not null check (side in ('us', 'partner')),
  amount numeric not null check (amount >= 0),
  status text not null default 'open' check (status in ('open', 'accepted', 'declined', 'retracted', 'lapsed')),
  made_at timestamptz not null
);
create unique index dispute_offers_one_open on dispute_offers (case_id) where status = 'open';

create table dispute_approvals (
  id integer primary key generated always as identity,
  case_id integer not null references dispute_cases,
  move jsonb not null,
  summary text not null,
  concession numeric not null,
  requested_by integer,
  requested_by_name text not null,
  requested_at timestamptz not null,
  status text not null default 'pending' check (status in ('pending', 'approved', 'refused', 'lapsed'))
);
create unique index dispute_approvals_one_pending on dispute_approvals (case_id) where status = 'pending';

create table dispute_events (
  id integer primary key generated always as identity,
  case_id integer not null references dispute_cases,
  at timestamptz not null,
  kind text not null,
  side text check (side in ('us', 'partner')),
  author text,
  internal boolean not null default false,
  summary text not null,
  text text,
  attachment_name text,
  attachment_size integer,
  blob_id integer references blobs
);
create index on dispute_events (case_id, id);
create trigger dispute_events_are_append_only before update or delete on dispute_events
  for each statement execute function refuse_change();
