import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { makeCertificate } from './certificates';
import { ACCOUNT, acceptsConnections, freeTcpPort, handOver, LOOPBACK, makeFolder, startServer } from './process';

export interface Exim {
  /** With the password, and with the server's certificate to trust. */
  url: string;
  /** What reached it, such as "password in clear" and "mail over TLS". */
  received: () => Promise<string[]>;
}

/** Exim for the length of the test. It asks for a password with or without TLS, and throws each message away. */
export async function startExim(tls: 'none' | 'starttls' | 'smtps'): Promise<Exim> {
  const folder = await makeFolder('exim');
  const port = await freeTcpPort();
  const authority = makeCertificate(folder, 'Mail authority');
  const { certificate, key } = makeCertificate(folder, LOOPBACK, authority);
  // Run by an ordinary user, Exim keeps no log.
  const notes = join(folder, 'notes');
  await writeFile(notes, '');
  const note = (what: string): string =>
    `set acl_c0 = \${run,preexpand{/bin/sh -c "echo ${what} \${if def:tls_in_cipher {over TLS}{in clear}} >> ${notes}"}}`;
  const conf = `primary_hostname = mail.example
    exim_user = ${ACCOUNT.uid}
    exim_group = ${ACCOUNT.gid}
    keep_environment =
    spool_directory = ${folder}/spool
    log_file_path = ${folder}/%slog
    local_interfaces = ${LOOPBACK}
    daemon_smtp_ports = ${port}
    tls_advertise_hosts = ${tls === 'none' ? '' : '*'}
    tls_on_connect_ports = ${tls === 'smtps' ? port : ''}
    tls_certificate = ${certificate}
    tls_privatekey = ${key}
    acl_smtp_auth = password
    acl_smtp_rcpt = recipient
    acl_smtp_data = mail
    begin acl
    password:
      accept ${note('password')}
    recipient:
      accept authenticated = *
    mail:
      discard ${note('mail')}
    begin authenticators
    plain:
      driver = plaintext
      public_name = PLAIN
      server_condition = \${if eq{$auth3}{secret}}
  `;
  await writeFile(join(folder, 'exim.conf'), conf);
  handOver(folder);
  const isReady = (): Promise<boolean> => acceptsConnections(port, { greets: tls !== 'smtps' });
  const stop = await startServer(['exim4', '-C', join(folder, 'exim.conf'), '-bdf'], isReady, ACCOUNT);
  onTestFinished(() => stop().then(() => rm(folder, { recursive: true })));
  const trust = `tls.ca=${encodeURIComponent(await readFile(authority.certificate, 'utf8'))}`;
  return {
    url: `${tls === 'smtps' ? 'smtps' : 'smtp'}://roamledger:secret@${LOOPBACK}:${port}?${trust}`,
    received: async () => (await readFile(notes, 'utf8')).split('\n').slice(0, -1),
  };
}
