import { execFileSync } from 'node:child_process';
import { mkdir, readFile, rm, rmdir, writeFile } from 'node:fs/promises';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { acceptsConnections, freeTcpPort, LOOPBACK, makeFolder, startServer } from './process';

export interface FileServer {
  /** A folder that the account may write to, as this machine names it. */
  root: string;
  /** The same folder as the account names it. */
  remoteRoot: string;
  /** The fields of a connection that signs in to it. */
  login: { protocol: string; host: string; port: number; username: string } & Record<string, string | number>;
  stop: () => Promise<void>;
}

/** OpenSSH, serving SFTP alone to the current user with a throwaway key. */
export async function startSshd(): Promise<FileServer> {
  const folder = await makeFolder('sshd');
  const root = join(folder, 'files');
  await mkdir(root);
  for (const key of ['host', 'user'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(folder, key)]);
  const port = await freeTcpPort();
  const { username, uid } = userInfo();
  await writeFile(
    join(folder, 'sshd_config'),
    `ListenAddress ${LOOPBACK}:${port}
     HostKey ${folder}/host
     AuthorizedKeysFile ${folder}/user.pub
     PidFile none
     AllowUsers ${username}
     AuthenticationMethods publickey
     StrictModes no
     UsePAM no
     DisableForwarding yes
     Subsystem sftp internal-sftp
     ForceCommand internal-sftp
    `,
  );
  // As root, sshd insists on this empty folder, which only its system service would make.
  const madeFolder = uid === 0 ? await mkdir('/run/sshd', { recursive: true, mode: 0o755 }) : undefined;
  const command = ['/usr/sbin/sshd', '-D', '-e', '-f', join(folder, 'sshd_config')];
  const stop = await startServer(command, () => acceptsConnections(port));
  const hostKey = execFileSync('ssh-keygen', ['-l', '-f', join(folder, 'host.pub')], { encoding: 'utf8' }).split(
    ' ',
  )[1];
  const privateKey = await readFile(join(folder, 'user'), 'utf8');
  return {
    root,
    remoteRoot: root,
    login: { protocol: 'sftp', host: LOOPBACK, port, username, privateKey, hostKey },
    async stop() {
      await stop();
      await rm(folder, { recursive: true });
      if (madeFolder) await rmdir(madeFolder);
    },
  };
}
