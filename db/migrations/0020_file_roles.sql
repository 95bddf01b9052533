-- The rules go by a file's role. Its kind is only its format's word for that, so a new format needs no migration.
alter table clearing_files drop constraint clearing_files_kind_check, add role text, add format text not null default 'wri';
update clearing_files set role = case kind
  when 'X5' then 'bill' when 'X4' then 'summary' when 'X5R' then 'bill-reject' when 'X4R' then 'summary-reject'
  when 'Ack' then 'acknowledgement' end;
alter table clearing_files
  alter format drop default,
  alter role set not null,
  add check (role in ('bill', 'summary', 'bill-reject', 'summary-reject', 'acknowledgement'));

drop trigger clearing_files_change_late on clearing_files;
create trigger clearing_files_change_late
  after insert or update of period, owed_charges, owed_taxes, owed_upload, owed_download, disputed_amount on clearing_files
  for each row when (new.role = 'bill') execute function note_late_change();

drop index clearing_files_detail_requests;
create index clearing_files_detail_requests on clearing_files (id)
  where role in ('bill-reject', 'summary-reject') and file_errors @> '[{"code": "DETAIL_REQUESTED"}]';
