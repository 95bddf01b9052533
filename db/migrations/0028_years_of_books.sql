-- What lets a page or a close read the present without reading the past.

create index on clearing_files (partner, id);
create index on clearing_files (partner, created_at)
  where flow = 'received' and role = 'bill' and not is_test and status <> 'missing';
create index on clearing_files (id) where by_call;
create index on audit_log (split_part(action, '.', 1), id);
create index on audit_log (actor_name, id);
create index on audit_log (at);
create index on imports (id) where status not in ('taken', 'repeat');
create index on notifications (at, id) where partner is null;
create index on invoices (period);
create function digits_of(number text) returns text language sql immutable
  return left(regexp_replace(normalize(number, nfkd), '[^0-9]+', '', 'g'), 12);
create index on invoices (digits_of(number));
create index on invoices (id) where status <> 'issued';
create index on netting_statements (partner, period);
create index on netting_statements (carried_to) where carried_to is not null;
create index on dispute_cases (due_on) where status = 'open';
create index on dispute_cases (period);
create index on bank_entries (id) where status = 'unmatched';
create index on bank_entries (partner) where status = 'matched'
  and (coalesce(settled_amount, amount) + fee) - sign(amount) * (applied + refunded) <> 0;
create index on clearing_files (period, partner) where role = 'summary';
-- Netting, the close and the reports add up a month's bills from this alone.
create index on clearing_files (period, partner) include (id, currency, direction, flow, day, decimal_places, status,
  answer_state, recorded_at, answered_at, sessions, rejected_sessions, owed_sessions, owed_upload, owed_download, owed_charges,
  owed_unrated, owed_taxes, disputed_sessions, disputed_amount, correcting_sessions, correcting_amount)
  where role = 'bill' and not is_test;
create index on imports (id) where options -> 'bill' is not null;
create index on imports (created_at) where options -> 'check' is not null;
create index on journal_parts using gin (jsonb_path_query_array(voucher, '$.postings[*].item'));
create index on journal_parts (id) where hand_over_id is null;

-- On a server without the extension, a search for part of a file's name reads every name.
do $$
begin
  create extension if not exists pg_trgm;
  create index on clearing_files using gin (name gin_trgm_ops);
exception when undefined_file or undefined_object or feature_not_supported or insufficient_privilege then
  null;
end $$;

-- The close that has posted all of a late change. Later closes pass it over, until its files change again.
alter table late_changes add column posted_in text references closed_periods on delete set null;
create index on late_changes (period) where posted_in is null;

create or replace function note_late_change() returns trigger language plpgsql as $$
begin
  insert into late_changes select period, new.partner from closed_periods where period = new.period
  on conflict (period, partner) do update set posted_in = null where late_changes.posted_in is not null;
  return null;
end $$;

-- The issued invoices on which something is outstanding or not approved. Their balances are still worked out.
create table open_invoices (invoice_id integer primary key references invoices on delete cascade);
insert into open_invoices select invoice_id from invoice_balances where outstanding <> 0 or unapproved <> 0;

-- Its argument is the column that names the invoice.
create function follow_balance() returns trigger language plpgsql as $$
declare
  invoice integer;
begin
  for invoice in select distinct id from unnest(array[to_jsonb(new), to_jsonb(old)]) changed,
    lateral (select (changed ->> tg_argv[0])::integer as id) named where id is not null
  loop
    if exists (select from invoice_balances where invoice_id = invoice and (outstanding <> 0 or unapproved <> 0)) then
      insert into open_invoices values (invoice) on conflict do nothing;
    else
      delete from open_invoices where invoice_id = invoice;
    end if;
  end loop;
  return null;
end $$;

create trigger balance_followed after insert or update on invoices
  for each row when (new.status = 'issued') execute function follow_balance('id');
create trigger credits_followed after insert or update or delete on invoices
  for each row execute function follow_balance('credits_invoice_id');
create trigger balance_followed after insert or update or delete on invoice_changes
  for each row execute function follow_balance('invoice_id');
create trigger balance_followed after insert or update or delete on invoice_allocations
  for each row execute function follow_balance('invoice_id');
