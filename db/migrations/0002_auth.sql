create table users (
  id integer primary key generated always as identity,
  email text not null unique check (email = lower(email)),
  name text not null,
  role text not null check (role in ('admin', 'manager', 'finance', 'partner')),
  partner text,
  active boolean not null default true,
  password_hash text,
  totp_secret text,
  totp_enabled boolean not null default false,
  totp_last_step integer not null default 0,
  recovery_hashes text[] not null default '{}',
  oidc_subject text unique,
  demo_key text unique,
  created_at timestamptz not null,
  last_sign_in_at timestamptz,
  check ((role = 'partner') = (partner is not null))
);

create table sign_ins (
  id uuid primary key default gen_random_uuid(),
  user_id integer not null references users,
  method text not null check (method in ('password', 'oidc', 'demo')),
  expires_at timestamptz not null
);
create index on sign_ins (user_id);

create table access_links (
  token_hash text primary key,
  kind text not null check (kind in ('setup', 'invite', 'reset')),
  user_id integer references users,
  expires_at timestamptz not null,
  check ((kind = 'setup') = (user_id is null))
);

create table sign_in_attempts (key text primary key, attempts integer not null, since timestamptz not null);
create index on sign_in_attempts (since);
