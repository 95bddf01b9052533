create table detail_replies (
  request_id integer primary key references clearing_files,
  text text not null,
  author text not null,
  at timestamptz not null
);

create index clearing_files_detail_requests on clearing_files (id)
  where kind in ('X5R', 'X4R') and file_errors @> '[{"code": "DETAIL_REQUESTED"}]';
