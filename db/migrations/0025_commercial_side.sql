-- What a price plan can be chosen by.
alter table sessions add nas_ip text, add filter_id text, add offered_service text, add access_point text, add imsi text;
alter table set_aside_sessions
  add nas_ip text, add filter_id text, add offered_service text, add access_point text, add imsi text;
alter table billed_sessions
  add nas_ip text, add filter_id text, add offered_service text, add access_point text, add imsi text;

-- The billed sessions that fall under a named plan, and each file's sums of those that are owed.
create table plan_sessions (
  file_id integer not null,
  record_number integer not null,
  bytes bigint not null,
  plan text not null,
  charge numeric not null,
  primary key (file_id, record_number)
);
create table plan_sums (
  file_id integer not null references clearing_files on delete cascade,
  plan text not null,
  sessions integer not null,
  bytes numeric not null,
  charges numeric not null,
  primary key (file_id, plan)
);

-- Kept only for agreements with fees by subscriber.
create table subscriber_counts (
  period text not null,
  partner text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  identities integer not null,
  days integer not null,
  identities_as_billed integer not null,
  days_as_billed integer not null,
  primary key (period, partner, direction)
);
create table erased_subscribers (
  file_id integer not null,
  record_number integer not null,
  pseudonym uuid not null,
  primary key (file_id, record_number)
);

create table deals (
  id integer primary key generated always as identity,
  reference text not null unique,
  status text not null check (status in ('draft', 'proposed', 'signed', 'cancelled')),
  terms jsonb not null,
  signed_at timestamptz,
  check ((status in ('signed', 'cancelled')) = (signed_at is not null))
);
create trigger signed_deal_stands before update or delete on deals
  for each row when (old.signed_at is not null and not is_taking_back()) execute function refuse_change();
create table deal_responses (
  id integer primary key generated always as identity,
  deal_id integer not null references deals on delete cascade,
  partner text not null references operators,
  kind text not null check (kind in ('accepted', 'paper', 'changes')),
  by_name text not null,
  at timestamptz not null,
  note text,
  blob_id integer references blobs,
  file_name text,
  lapsed boolean not null default false
);
create index on deal_responses (deal_id);
alter table adjustments drop constraint adjustments_kind_check;
alter table adjustments add constraint adjustments_kind_check
  check (kind in ('correction', 'manual', 'amendment', 'dispute', 'late-usage', 'deal'));
create unique index deal_adjusts_once on adjustments (origin, period, partner) where kind = 'deal';

create table price_rounds (
  id integer primary key generated always as identity,
  name text not null,
  change jsonb not null,
  created_at timestamptz not null,
  created_by text not null
);
create table round_proposals (
  round_id integer not null references price_rounds,
  agreement_id integer not null references agreements on delete cascade,
  version_id integer references agreement_versions on delete set null,
  reminded_at timestamptz,
  primary key (round_id, agreement_id)
);
create table agreement_templates (
  id integer primary key generated always as identity,
  name text not null unique,
  pattern jsonb not null
);

create table report_mails (
  id integer primary key generated always as identity,
  user_id integer not null references users,
  recipients text[] not null,
  view jsonb not null,
  next_period text not null,
  served text[] not null default '{}',
  failure text
);

-- What an operator brought from its earlier system. Each row goes if that import is withdrawn.
create table move_ins (
  id integer primary key generated always as identity,
  trace_id integer references traces,
  made jsonb not null
);
create table sequence_starts (
  partner text not null references operators,
  flow text not null check (flow in ('sent', 'received')),
  prefix text not null,
  last integer not null,
  move_in_id integer not null references move_ins,
  primary key (partner, flow, prefix)
);
create table past_months (
  period text not null,
  partner text not null references operators,
  direction text not null check (direction in ('inbound', 'outbound')),
  currency text not null,
  amount numeric not null,
  fees numeric not null,
  bytes numeric not null,
  sessions bigint not null,
  move_in_id integer not null references move_ins,
  primary key (period, partner, direction, currency)
);
alter table invoices add move_in_id integer references move_ins;
alter table invoice_counters add issued_before integer not null default 0;

drop trigger issued_invoices_stand on invoices;
create trigger issued_invoices_stand before update or delete on invoices for each row
  when (old.status = 'issued' and (old.move_in_id is null or not is_taking_back())) execute function refuse_change();
drop trigger signed_version_never_changes on agreement_versions;
create trigger signed_version_never_changes before update on agreement_versions
  for each row when (old.state = 'signed') execute function refuse_change();
create trigger signed_version_stays before delete on agreement_versions
  for each row when (old.state = 'signed' and not is_taking_back()) execute function refuse_change();
