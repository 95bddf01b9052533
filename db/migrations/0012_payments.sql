create table bank_statements (
  id integer primary key generated always as identity,
  name text not null,
  kind text not null,
  account text not null,
  warnings jsonb not null,
  imported_at timestamptz not null,
  imported_by text not null
);

create table bank_entries (
  id integer primary key generated always as identity,
  statement_id integer not null references bank_statements,
  fingerprint text not null unique,
  booked_on date not null,
  amount numeric not null,
  currency text not null,
  reference text not null,
  counterparty text,
  bank_reference text,
  resembles_id integer references bank_entries,
  status text not null default 'unmatched' check (status in ('unmatched', 'matched', 'fee', 'other')),
  partner text,
  applied numeric not null default 0,
  fee numeric not null default 0,
  constraint matched_has_partner check ((status = 'matched') = (partner is not null)),
  constraint spent_once check (applied >= 0 and fee >= 0 and applied + fee <= abs(amount))
);
create index on bank_entries (booked_on);
create index on bank_entries (partner);

create table payment_files (
  id integer primary key generated always as identity,
  message_id text not null unique,
  execute_on date not null,
  blob_id integer references blobs,
  created_at timestamptz not null,
  created_by text not null
);

create table payment_orders (
  id integer primary key generated always as identity,
  file_id integer not null references payment_files,
  partner text not null,
  period text not null,
  currency text not null,
  amount numeric not null check (amount > 0),
  account text not null,
  status text not null default 'ordered' check (status in ('ordered', 'paid', 'cancelled')),
  entry_id integer references bank_entries,
  constraint paid_has_entry check ((status = 'paid') = (entry_id is not null))
);

create table payment_order_invoices (
  order_id integer not null references payment_orders,
  invoice_id integer not null references invoices,
  held boolean not null default true,
  primary key (order_id, invoice_id)
);
-- An invoice is in at most one order that the bank may still carry out.
create unique index invoice_ordered_once on payment_order_invoices (invoice_id) where held;
