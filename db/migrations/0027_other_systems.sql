alter table api_tokens add column read_only boolean not null default false, add column expires_at timestamptz;

create table idempotency_keys (
  user_id integer not null references users,
  key text not null,
  fingerprint text not null,
  answer text,
  created_at timestamptz not null,
  primary key (user_id, key)
);
create index on idempotency_keys (created_at);

-- What the API's "changed since" reads. Rows are only added, so that noting a change never waits for a lock.
create table changes (
  kind text not null check (kind in ('partner', 'agreement', 'dispute', 'invoice', 'payment')),
  key text not null,
  internal boolean not null,
  at timestamptz not null default clock_timestamp()
);
create index on changes (kind, at);

-- Its arguments are the kind of record, and the column that names the record.
create function note_change() returns trigger language plpgsql as $$
declare
  changed jsonb := to_jsonb(coalesce(new, old));
begin
  insert into changes (kind, key, internal)
  select tg_argv[0], changed ->> tg_argv[1], coalesce(changed ->> 'internal' = 'true', changed ->> 'state' = 'draft', false)
  where changed ->> tg_argv[1] is not null;
  return null;
end $$;

create trigger changes_noted after insert or update or delete on operators
  for each row execute function note_change('partner', 'wri_code');
create trigger changes_noted after insert or update or delete on agreements
  for each row execute function note_change('agreement', 'id');
create trigger changes_noted after insert or update or delete on agreement_versions
  for each row execute function note_change('agreement', 'agreement_id');
create trigger changes_noted after insert or update or delete on dispute_cases
  for each row execute function note_change('dispute', 'id');
create trigger changes_noted after insert on dispute_events
  for each row execute function note_change('dispute', 'case_id');
create trigger changes_noted after insert or update or delete on invoices
  for each row execute function note_change('invoice', 'id');
create trigger credits_noted after insert or update on invoices
  for each row when (new.status = 'issued') execute function note_change('invoice', 'credits_invoice_id');
create trigger changes_noted after insert or update or delete on invoice_changes
  for each row execute function note_change('invoice', 'invoice_id');
create trigger changes_noted after insert or update or delete on invoice_allocations
  for each row execute function note_change('invoice', 'invoice_id');
create trigger changes_noted after insert or update or delete on bank_entries
  for each row execute function note_change('payment', 'id');

create table webhooks (
  id integer primary key generated always as identity,
  url text not null,
  events text[] not null
    check (events <@ '{file.received,dispute.turn,month.closed,invoice.issued,invoice.paid}'),
  enabled boolean not null,
  secret text not null,
  previous_secret text,
  previous_until timestamptz,
  created_at timestamptz not null
);

create table webhook_deliveries (
  id integer primary key generated always as identity,
  webhook_id integer not null references webhooks on delete cascade,
  message_id uuid not null default gen_random_uuid(),
  type text not null,
  data jsonb not null,
  status text not null default 'waiting' check (status in ('waiting', 'delivered', 'failed')),
  attempts integer not null default 0,
  outcome text,
  created_at timestamptz not null default now(),
  tried_at timestamptz,
  due_at timestamptz default now()
);
create index on webhook_deliveries (webhook_id, created_at);
create index on webhook_deliveries (due_at) where status = 'waiting';

-- Events are raised by triggers as their transaction commits, so no way of making one can leave it out, and a preview
-- sends none. The same event twice in one transaction counts once.
create function announce(event text, facts jsonb) returns void language sql as $$
  with made as (
    insert into webhook_deliveries (webhook_id, type, data)
    select id, event, facts from webhooks hook where enabled and event = any (events) and not exists (
      select from webhook_deliveries where webhook_id = hook.id and created_at = now() and type = event and data = facts)
    returning webhook_id)
  insert into job_outbox (task, payload, queue, key, max_attempts)
  select 'send-webhooks', json_build_object('id', webhook_id), 'webhook:' || webhook_id, 'webhook:' || webhook_id, 3 from made
$$;

create function announce_file() returns trigger language plpgsql as $$
begin
  perform announce('file.received', jsonb_build_object('id', id, 'name', name, 'kind', kind, 'partner', partner,
    'period', period, 'isTest', is_test)) from clearing_files where id = new.id;
  return null;
end $$;
create constraint trigger files_are_announced after insert on clearing_files initially deferred
  for each row when (new.flow = 'received' and new.blob_id is not null) execute function announce_file();

create function announce_turn() returns trigger language plpgsql as $$
begin
  if tg_op = 'INSERT' or (old.turn, old.status) is distinct from (new.turn, new.status) then
    perform announce('dispute.turn', jsonb_build_object('id', id, 'partner', partner,
      'turn', case status when 'open' then turn end, 'dueOn', due_on, 'outcome', outcome)) from dispute_cases where id = new.id;
  end if;
  return null;
end $$;
create constraint trigger turns_are_announced after insert or update of turn, status on dispute_cases initially deferred
  for each row execute function announce_turn();

create function announce_close() returns trigger language plpgsql as $$
begin
  perform announce('month.closed', jsonb_build_object('period', new.period));
  return null;
end $$;
create constraint trigger closes_are_announced after insert on closed_periods initially deferred
  for each row execute function announce_close();

create function invoice_facts(invoice invoices) returns jsonb language sql as $$
  select jsonb_build_object('id', invoice.id, 'number', invoice.number, 'kind', invoice.kind, 'partner', invoice.partner,
    'period', invoice.period, 'side', case invoice.direction when 'inbound' then 'sent' else 'received' end,
    'currency', invoice.currency, 'total', invoice.total::text)
$$;

create function announce_issue() returns trigger language plpgsql as $$
begin
  perform announce('invoice.issued', invoice_facts(new));
  return null;
end $$;
create constraint trigger issues_are_announced after update of status on invoices initially deferred
  for each row when (new.status = 'issued' and old.status <> 'issued') execute function announce_issue();

create function announce_payment() returns trigger language plpgsql as $$
begin
  perform announce('invoice.paid', invoice_facts(invoice)) from invoices invoice join invoice_balances on invoice_id = id
  where id = new.invoice_id and outstanding = 0;
  return null;
end $$;
create constraint trigger payments_are_announced after insert on invoice_allocations initially deferred
  for each row when (new.kind <> 'write-off') execute function announce_payment();

create table backups (
  id integer primary key generated always as identity,
  scheduled boolean not null,
  made_at timestamptz not null,
  path text not null,
  bytes bigint,
  encrypted boolean not null,
  failure text,
  tried_at timestamptz,
  trial_failure text,
  removed_at timestamptz
);
