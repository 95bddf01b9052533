import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { makeCertificate, type Identity } from './certificates';
import { ACCOUNT, acceptsConnections, freeTcpPort, handOver, LOOPBACK, makeFolder, startServer } from './process';
import type { FileServer } from './sshd';

/** vsftpd, whose password-protected anonymous login needs no account on the machine. */
export async function startVsftpd(
  protocol: 'ftp' | 'ftps' | 'ftps-implicit',
  identity?: Identity,
): Promise<FileServer> {
  const folder = await makeFolder('vsftpd');
  const root = join(folder, 'files');
  await mkdir(root);
  const password = randomUUID();
  await writeFile(join(folder, 'passwords'), `${password}\n`, { mode: 0o600 });
  const [key, certificate] = [join(folder, 'key.pem'), join(folder, 'certificate.pem')];
  const isImplicit = protocol === 'ftps-implicit';
  if (protocol !== 'ftp') {
    identity ??= makeCertificate(folder, 'ftp.partner.example');
    await Promise.all([copyFile(identity.key, key), copyFile(identity.certificate, certificate)]);
  }
  const port = await freeTcpPort();
  const plain = `listen=YES listen_address=${LOOPBACK} listen_port=${port} background=NO run_as_launching_user=YES
    anonymous_enable=YES anon_root=${root} secure_email_list_enable=YES email_password_file=${folder}/passwords
    write_enable=YES anon_upload_enable=YES anon_other_write_enable=YES anon_world_readable_only=NO anon_umask=022
    delay_failed_login=0 port_enable=NO`;
  const tls = `ssl_enable=YES allow_anon_ssl=YES force_anon_logins_ssl=YES force_anon_data_ssl=YES
    rsa_cert_file=${certificate} rsa_private_key_file=${key} implicit_ssl=${isImplicit ? 'YES' : 'NO'}`;
  const options = protocol === 'ftp' ? plain : `${plain} ${tls}`;
  await writeFile(join(folder, 'vsftpd.conf'), `${options.replace(/\s+/g, '\n')}\n`);
  handOver(folder);
  const stop = await startServer(
    ['vsftpd', join(folder, 'vsftpd.conf')],
    () => acceptsConnections(port, { greets: !isImplicit }),
    ACCOUNT,
  );
  return {
    root,
    remoteRoot: '.',
    login: {
      protocol,
      host: LOOPBACK,
      port,
      username: 'anonymous',
      password: password,
      certificate: protocol === 'ftp' ? '' : await readFile(certificate, 'utf8'),
    },
    async stop() {
      await stop();
      await rm(folder, { recursive: true });
    },
  };
}
