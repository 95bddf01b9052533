create table closed_periods (period text primary key, closed_at timestamptz not null, closed_by text not null);

create table netting_statements (
  id integer primary key generated always as identity,
  period text not null references closed_periods,
  partner text not null,
  currency text not null,
  position jsonb not null,
  parties jsonb not null,
  brought_forward numeric not null,
  balance numeric not null,
  threshold numeric not null,
  carried_to text,
  payment_currency text not null,
  rate numeric,
  rate_date date,
  receivable_amount numeric not null,
  due_date date not null,
  payable_currency text not null,
  payable_rate numeric,
  payable_rate_date date,
  payable_amount numeric not null,
  payable_due_date date not null,
  amount numeric not null,
  payments jsonb not null,
  unique (period, partner, currency)
);

-- What the clearing files and monthly terms of a month came to when it was closed.
create table closed_figures (
  period text not null references closed_periods,
  partner text not null,
  currency text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  places integer not null,
  bytes numeric not null,
  charges numeric not null,
  taxes numeric not null,
  terms_charge numeric not null,
  terms_tax numeric not null,
  primary key (period, partner, currency, direction)
);

-- The closed months whose files have changed since, so that netting need not add up all of history.
create table late_changes (period text not null, partner text not null, primary key (period, partner));
create function note_late_change() returns trigger language plpgsql as $$
begin
  insert into late_changes select period, new.partner from closed_periods where period = new.period
    on conflict do nothing;
  return null;
end $$;
create trigger clearing_files_change_late
  after insert or update of period, owed_charges, owed_taxes, owed_upload, owed_download, disputed_amount on clearing_files
  for each row when (new.kind = 'X5') execute function note_late_change();

create table adjustments (
  id integer primary key generated always as identity,
  period text not null,
  partner text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  kind text not null check (kind in ('correction', 'manual', 'amendment', 'dispute', 'late-usage')),
  currency text not null,
  charge numeric not null,
  tax numeric not null,
  origin text,
  origin_period text,
  reason text not null,
  created_at timestamptz not null,
  created_by text not null
);
create index on adjustments (period, partner);
create index on adjustments (origin);

create function refuse_closed_period() returns trigger language plpgsql as $$
begin
  if exists (select from closed_periods where period = new.period) then
    raise exception '% is closed', new.period using errcode = 'restrict_violation';
  end if;
  return new;
end $$;
create trigger adjustments_need_an_open_month before insert on adjustments
  for each row execute function refuse_closed_period();

create trigger closed_periods_stand before update or delete or truncate on closed_periods
  for each statement execute function refuse_change();
create trigger netting_statements_stand before update or delete or truncate on netting_statements
  for each statement execute function refuse_change();
create trigger closed_figures_stand before update or delete or truncate on closed_figures
  for each statement execute function refuse_change();
create trigger adjustments_stand before update or delete or truncate on adjustments
  for each statement execute function refuse_change();

-- A row, not a sequence: a number drawn by a transaction that rolls back is drawn again.
create table invoice_counters (series text primary key, last integer not null);

create table invoices (
  id integer primary key generated always as identity,
  partner text not null,
  period text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  kind text not null check (kind in ('invoice', 'credit')),
  credits_invoice_id integer references invoices,
  status text not null check (status in ('draft', 'submitted', 'issued')),
  number text,
  currency text not null,
  subtotal numeric not null,
  tax numeric not null,
  total numeric not null check (total = subtotal + tax and total >= 0),
  approved_total numeric check (approved_total between 0 and total),
  lines jsonb not null default '[]',
  taxes jsonb not null default '[]',
  reverse_charge boolean not null default false,
  file_currency text,
  rate numeric,
  rate_date date,
  agreement_reference text,
  payment_terms_days integer not null default 30,
  note text not null default '',
  parties jsonb,
  issue_date date,
  due_date date,
  created_at timestamptz not null,
  submitted_by integer,
  submitted_by_name text,
  approved_by integer,
  approved_by_name text,
  returned_comment text,
  pdf_blob_id integer references blobs,
  xml_blob_id integer references blobs,
  constraint issued_is_complete check (
    status <> 'issued' or (number is not null and issue_date is not null and due_date is not null and approved_total is not null)
  ),
  constraint approver_is_not_submitter check (approved_by <> submitted_by)
);
create unique index invoices_our_number_once on invoices (number) where direction = 'inbound';
create unique index invoices_their_number_once on invoices (partner, kind, number) where direction = 'outbound';
create unique index invoices_month_billed_once on invoices (period, partner, file_currency)
  where direction = 'inbound' and credits_invoice_id is null;
create index on invoices (credits_invoice_id);
create index on invoices (partner, period);
create trigger issued_invoices_stand before update or delete on invoices
  for each row when (old.status = 'issued') execute function refuse_change();
create trigger invoices_are_not_truncated before truncate on invoices
  for each statement execute function refuse_change();

create function refuse_excess_credit() returns trigger language plpgsql as $$
declare
  invoiced numeric;
begin
  select total into invoiced from invoices where id = new.credits_invoice_id for no key update;
  if (select sum(total) from invoices where credits_invoice_id = new.credits_invoice_id) > invoiced then
    raise exception 'credits exceed invoice %', new.credits_invoice_id using errcode = 'check_violation';
  end if;
  return null;
end $$;
create trigger credits_stay_within_invoice after insert or update of total, credits_invoice_id on invoices
  for each row when (new.credits_invoice_id is not null) execute function refuse_excess_credit();

create table invoice_allocations (
  id integer primary key generated always as identity,
  invoice_id integer not null references invoices,
  payment_id integer,
  kind text not null check (kind in ('payment', 'netting', 'fee')),
  amount numeric not null,
  paid_on date not null
);
create index on invoice_allocations (invoice_id);
create index on invoice_allocations (payment_id);

-- One row for each issued document that is paid by itself. A credit note for an invoice shows in that invoice's row.
create view invoice_balances as
select i.id as invoice_id, owed.amount as owed, credits.amount as credited, allocated.amount as paid,
  owed.amount - credits.amount - allocated.amount as outstanding
from invoices i,
  lateral (select case i.kind when 'credit' then -i.approved_total else i.approved_total end as amount) owed,
  lateral (
    select coalesce(sum(approved_total), 0) as amount from invoices c
    where c.credits_invoice_id = i.id and c.status = 'issued'
  ) credits,
  lateral (select coalesce(sum(amount), 0) as amount from invoice_allocations a where a.invoice_id = i.id) allocated
where i.status = 'issued' and i.credits_invoice_id is null;
