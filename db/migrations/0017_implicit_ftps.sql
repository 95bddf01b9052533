alter table connections
  drop constraint connections_protocol_check,
  add constraint connections_protocol_check check (protocol in ('sftp', 'ftp', 'ftps', 'ftps-implicit'));
