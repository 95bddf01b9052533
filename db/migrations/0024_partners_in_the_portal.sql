alter table clearing_files
  add origin text check (origin in ('portal', 'table', 'self-billing')),
  add original_id integer references blobs,
  add accepted_on date,
  add deemed boolean not null default false,
  add consent text check (consent in ('awaited', 'accepted', 'disputed')),
  add objection text;
create index clearing_files_accepted_on on clearing_files (accepted_on)
  where accepted_on is not null and (answer_state in ('draft', 'awaited') or consent = 'awaited');
create index on clearing_files (consent) where consent in ('awaited', 'disputed');
create index on clearing_files (original_id) where original_id is not null;

-- A partner's own work on a bill of ours. Nothing in these two tables is ever shown to staff.
create table record_checks (
  file_id integer primary key references clearing_files on delete cascade,
  source text not null,
  expires_at timestamptz not null,
  matches jsonb not null,
  causes jsonb not null
);

create table partner_verdicts (
  file_id integer not null references clearing_files on delete cascade,
  record_number integer not null,
  rejects boolean not null,
  manual boolean not null,
  code text not null,
  detail text not null,
  billed numeric not null,
  expected numeric not null,
  sureness text check (sureness in ('certain', 'high', 'medium', 'low')),
  cause text,
  home_session jsonb,
  primary key (file_id, record_number)
);

alter table column_mappings add partner text references operators;
drop index column_mappings_md5_idx;
create unique index column_mappings_once on column_mappings (md5(signature), coalesce(partner, ''));

create table upload_counts (
  partner text primary key,
  uploads integer not null,
  since timestamptz not null
);

alter table invoices
  add self_billed boolean not null default false,
  add returned_to_partner boolean not null default false;
create unique index invoices_month_self_billed_once on invoices (period, partner, file_currency)
  where self_billed and credits_invoice_id is null;

alter table users
  add partner_admin boolean not null default false,
  add invited_by_partner boolean not null default false,
  add muted_topics text[] not null default '{}',
  add welcomed boolean not null default false;
update users set welcomed = true where last_sign_in_at is not null;

alter table notifications add file_id integer references clearing_files on delete cascade;
create unique index on notifications (file_id) where file_id is not null;

create table network_changes (
  id integer primary key generated always as identity,
  partner text not null references operators,
  added jsonb not null,
  removed jsonb not null,
  status text not null check (status in ('pending', 'approved', 'declined', 'superseded')),
  requested_by_name text not null,
  requested_at timestamptz not null
);
create unique index network_changes_one_pending on network_changes (partner) where status = 'pending';
