alter table adjustments add column on_invoice numeric;
create index on adjustments (partner, origin_period);

alter table netting_statements add column documented numeric not null default 0,
  add column documented_receivable numeric not null default 0, add column documented_payable numeric not null default 0;
alter table superseded_statements add column documented numeric not null default 0,
  add column documented_receivable numeric not null default 0, add column documented_payable numeric not null default 0;

alter table invoices add column tolerated numeric not null default 0, add column documents numeric,
  add column in_addition boolean, add column case_id integer references dispute_cases;

create table invoice_changes (
  id integer primary key generated always as identity,
  invoice_id integer not null references invoices,
  period text,
  file_currency text,
  charge numeric not null default 0,
  tax numeric not null default 0,
  amount numeric not null default 0,
  approved numeric not null default 0,
  credit_note_id integer references invoices,
  case_id integer references dispute_cases,
  reason text not null,
  made_on date not null,
  made_by text not null,
  constraint figures_have_a_currency check ((period is null) = (file_currency is null))
);
create index on invoice_changes (invoice_id);
create index on invoice_changes (period);
create trigger invoice_changes_stand before update or delete or truncate on invoice_changes
  for each statement when (not is_taking_back()) execute function refuse_change();

create or replace view invoice_balances as
select i.id as invoice_id, owed.amount as owed, credits.amount as credited, allocated.amount as paid,
  owed.amount - credits.amount - allocated.amount as outstanding,
  case i.kind when 'credit' then 0 else i.total - credits.total - owed.amount + credits.amount end as unapproved
from invoices i,
  lateral (select coalesce(sum(approved), 0) as amount from invoice_changes c where c.invoice_id = i.id) changes,
  lateral (select case i.kind when 'credit' then -i.approved_total else i.approved_total end + changes.amount as amount) owed,
  lateral (
    select coalesce(sum(approved_total), 0) as amount, coalesce(sum(total), 0) as total from invoices c
    where c.credits_invoice_id = i.id and c.status = 'issued'
  ) credits,
  lateral (select coalesce(sum(amount), 0) as amount from invoice_allocations a where a.invoice_id = i.id) allocated
where i.status = 'issued' and i.credits_invoice_id is null;

-- Whatever changes an invoiced month leaves a mark, and a job takes the change to the month's invoices.
create table invoice_marks (partner text not null, period text not null);
create function mark_invoices(of_partner text, of_period text) returns void language sql as $$
  with marked as (
    insert into invoice_marks select of_partner, of_period
    where exists (select from invoices where partner = of_partner and period = of_period and status = 'issued')
    returning 1
  )
  insert into job_outbox (task, payload, key, max_attempts) select 'follow-late-changes', '{}', 'follow-late-changes', 10 from marked
$$;
create function mark_adjusted_invoices() returns trigger language plpgsql as $$
begin
  perform mark_invoices(new.partner, new.origin_period);
  return null;
end $$;
create trigger adjustments_reach_invoices after insert on adjustments
  for each row when (new.kind <> 'correction' and new.origin_period <> new.period) execute function mark_adjusted_invoices();

-- What a bill counted for when its month was closed. It is kept only once the bill changes.
create table closed_files (
  file_id integer primary key references clearing_files on delete cascade,
  sessions integer not null,
  owed numeric not null,
  disputed numeric not null
);
create function keep_closed_file() returns trigger language plpgsql as $$
begin
  if exists (select from closed_periods where period = new.period) then
    insert into closed_files
    values (new.id, coalesce(old.owed_sessions, 0), coalesce(old.owed_charges + old.owed_taxes, 0), coalesce(old.disputed_amount, 0))
    on conflict do nothing;
    perform mark_invoices(new.partner, new.period);
  end if;
  return null;
end $$;
create trigger closed_files_are_kept
  after insert or update of period, owed_charges, owed_taxes, disputed_amount, answer_state on clearing_files
  for each row when (new.role = 'bill' and not new.is_test) execute function keep_closed_file();

-- By how much an earlier month's disputes rose or fell while `period` was the open month.
create table dispute_changes (
  period text not null,
  origin_period text not null,
  partner text not null references operators,
  currency text not null,
  direction text not null check (direction in ('inbound', 'outbound')),
  sessions integer not null,
  amount numeric not null,
  primary key (period, origin_period, partner, currency, direction)
);
-- Earlier closes kept none, so the change so far is put with the latest close that corrected its month.
insert into dispute_changes
select * from (
  select corrected.period, s.period, s.partner, s.currency, corrected.direction,
    files.sessions - (s.position -> corrected.direction ->> 'disputedSessions')::int,
    files.amount - (s.position -> corrected.direction ->> 'disputed')::numeric as amount
  from netting_statements s,
    lateral (
      select direction, max(period) as period from adjustments
      where kind = 'correction' and (origin_period, partner, currency) = (s.period, s.partner, s.currency) group by 1
    ) corrected,
    lateral (
      select coalesce(sum(disputed_sessions), 0) as sessions, coalesce(sum(disputed_amount), 0) as amount from clearing_files
      where role = 'bill' and not is_test
        and (period, partner, currency, direction) = (s.period, s.partner, s.currency, corrected.direction)
    ) files
) changes where amount <> 0;

alter table invoice_allocations drop constraint invoice_allocations_kind_check;
alter table invoice_allocations add constraint invoice_allocations_kind_check
  check (kind in ('payment', 'netting', 'fee', 'withheld', 'write-off'));
create index on invoice_allocations (paid_on);

create table write_offs (
  id integer primary key generated always as identity,
  invoice_id integer not null references invoices,
  amount numeric not null check (amount <> 0),
  reason text not null,
  status text not null check (status in ('pending', 'approved', 'declined', 'reversed')),
  requested_by integer references users,
  requested_by_name text not null,
  decided_by integer references users,
  decided_by_name text,
  constraint approver_did_not_ask check (status = 'declined' or decided_by <> requested_by)
);
create unique index one_write_off_waits on write_offs (invoice_id) where status = 'pending';

alter table bank_entries
  add column instructed_amount numeric check (instructed_amount > 0), add column instructed_currency text,
  add column settled_amount numeric, add column settled_currency text,
  add column refunded numeric not null default 0, add column refund_wanted boolean not null default false,
  add column returns_id integer unique references bank_entries, add column batch_id integer references bank_entries,
  drop constraint spent_once, drop constraint bank_entries_status_check;
alter table bank_entries
  add constraint bank_entries_status_check check (status in ('unmatched', 'matched', 'fee', 'other', 'batch')),
  add constraint settled_has_currency check ((settled_amount is null) = (settled_currency is null)),
  add constraint spent_once
    check (applied >= 0 and refunded >= 0 and applied + refunded <= abs(coalesce(settled_amount, amount) + fee));
create index on bank_entries (batch_id) where batch_id is not null;

-- Money on account that a later entry paid back.
create table refunds (
  entry_id integer not null references bank_entries,
  refunded_id integer not null references bank_entries,
  amount numeric not null check (amount > 0),
  primary key (entry_id, refunded_id)
);

alter table payment_orders add column refunds_entry_id integer references bank_entries on delete set null,
  drop constraint payment_orders_status_check, drop constraint paid_has_entry;
alter table payment_orders
  add constraint payment_orders_status_check check (status in ('ordered', 'paid', 'cancelled', 'returned')),
  add constraint paid_has_entry check ((status in ('paid', 'returned')) = (entry_id is not null));
create unique index refund_ordered_once on payment_orders (refunds_entry_id) where status = 'ordered';

create table invoice_mails (
  id integer primary key generated always as identity,
  invoice_id integer not null references invoices,
  reminder integer not null default 0,
  recipient text,
  failure text,
  at timestamptz not null
);
create index on invoice_mails (invoice_id);

create table reminder_pauses (partner text primary key references operators, reason text not null, paused_by text not null);

create table hand_overs (
  id integer primary key generated always as identity,
  through date not null,
  home_currency text not null,
  vouchers integer not null,
  made_at timestamptz not null,
  made_by text not null
);
create trigger hand_overs_stand before update or delete or truncate on hand_overs
  for each statement execute function refuse_change();

-- The journal is worked out from the books. What was handed over, and its reversal, is kept here instead.
create table journal_parts (
  id integer primary key generated always as identity,
  key text unique,
  hand_over_id integer references hand_overs,
  name text not null,
  day date not null,
  partner text references operators,
  place numeric not null,
  voucher jsonb not null
);
create index on journal_parts (day);
create index on journal_parts (partner);
create index on journal_parts (hand_over_id);
create trigger handed_over_parts_stand before update of hand_over_id, name, day, partner, place, voucher or delete on journal_parts
  for each row when (old.hand_over_id is not null) execute function refuse_change();

create table booked_rates (day date not null, currency text not null, rate numeric not null, primary key (day, currency));
