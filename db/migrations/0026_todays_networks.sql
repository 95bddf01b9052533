-- An operator needs no NSP ID.
alter table operators drop constraint operators_check, add check (role <> 'exchange' or nsp_id is null);

alter table sessions add charging_id text, add gateway text;
alter table set_aside_sessions add charging_id text, add gateway text;
alter table billed_sessions add charging_id text, add gateway text, add call_type integer, add event text;

alter table clearing_files
    add by_call boolean not null default false,
add unrated jsonb not null default '[]',
  add owed_unrated numeric not null default 0,
  add usage_checked boolean not null default false;

alter table differences drop constraint differences_code_check,
  add constraint differences_code_check check (code = any ('{DUPLICATE_SESSION,UNKNOWN_SESSION,NOT_AUTHORIZED,
    USAGE_MISMATCH,WRONG_RATE,WRONG_TAX,UNDER_BILLED,FILE_REJECTED,QUERIED,RETURNED}'::text[])) not valid;
do $$ begin
  alter table differences validate constraint differences_code_check;
exception when check_violation then null;
end $$;

-- Which of our own sessions each call of a partner's file is a part of.
create table call_links (
  file_id integer not null,
  record_number integer not null,
  multi_session_id text collate "C" not null,
  primary key (file_id, record_number)
);
create index call_links_by_session on call_links (multi_session_id);

-- One RAP can be about several files.
create table file_returns (
  file_id integer not null references clearing_files on delete cascade,
  answer_id integer not null references clearing_files on delete cascade,
  record_numbers integer[] not null,
  primary key (file_id, answer_id)
);
create index on file_returns (answer_id);
