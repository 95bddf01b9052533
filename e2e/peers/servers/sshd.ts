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

export interface Sshd extends FileServer {
  /** One for each type of host key. */
  fingerprints: string[];
  password: string;
}

interface SshdOptions {
  /** As in sshd_config: those that a comma joins are all needed. */
  methods?: string;
  hostKeyTypes?: string[];
  /** Further lines for authorized_keys. */
  authorized?: string[];
}

const USERNAME = 'partner';

/** Accounts that only this server sees, through nss_wrapper, so that it can check a password without the machine's. */
async function writeAccounts(folder: string, password: string): Promise<string[]> {
  const { uid, gid } = userInfo();
  const hash = execFileSync('openssl', ['passwd', '-6', '-stdin'], { input: password, encoding: 'utf8' }).trim();
  const accounts = [`${USERNAME}:${hash}:${uid}:${gid}::${folder}:/bin/sh`, 'sshd:*:65534:65534::/run/sshd:/bin/false'];
  await writeFile(join(folder, 'passwd'), `${accounts.join('\n')}\n`, { mode: 0o600 });
  await writeFile(join(folder, 'group'), `${USERNAME}:x:${gid}:\n`);
  return ['LD_PRELOAD=libnss_wrapper.so', `NSS_WRAPPER_PASSWD=${folder}/passwd`, `NSS_WRAPPER_GROUP=${folder}/group`];
}

/** OpenSSH, serving SFTP alone, with the current user's rights and a throwaway key and password. */
export async function startSshd(options: SshdOptions = {}): Promise<Sshd> {
  const { methods = 'publickey', hostKeyTypes = ['ed25519'], authorized = [] } = options;
  const folder = await makeFolder('sshd');
  const root = join(folder, 'files');
  await mkdir(root);
  const makeKey = (name: string, type: string): string => {
    execFileSync('ssh-keygen', ['-q', '-t', type, '-N', '', '-f', join(folder, name)]);
    return execFileSync('ssh-keygen', ['-l', '-f', join(folder, name)], { encoding: 'utf8' }).split(' ')[1];
  };
  const fingerprints = hostKeyTypes.map((type) => makeKey(type, type));
  makeKey('user', 'ed25519');
  await writeFile(join(folder, 'authorized'), authorized.join('\n'));
  const port = await freeTcpPort();
  await writeFile(
    join(folder, 'sshd_config'),
    `ListenAddress ${LOOPBACK}:${port}
     ${hostKeyTypes.map((type) => `HostKey ${folder}/${type}`).join('\n')}
     AuthorizedKeysFile ${folder}/user.pub ${folder}/authorized
     PidFile none
     AllowUsers ${USERNAME}
     PermitRootLogin yes
     AuthenticationMethods ${methods}
     StrictModes no
     UsePAM no
     DisableForwarding yes
     Subsystem sftp internal-sftp
     ForceCommand internal-sftp
    `,
  );
  // As root, sshd insists on this empty folder, which only its system service would make.
  const madeFolder = userInfo().uid === 0 ? await mkdir('/run/sshd', { recursive: true, mode: 0o755 }) : undefined;
  const password = crypto.randomUUID();
  const sshd = ['/usr/sbin/sshd', '-D', '-e', '-f', join(folder, 'sshd_config')];
  const stop = await startServer(['env', ...(await writeAccounts(folder, password)), ...sshd], () =>
    acceptsConnections(port),
  );
  const privateKey = await readFile(join(folder, 'user'), 'utf8');
  return {
    root,
    remoteRoot: root,
    login: { protocol: 'sftp', host: LOOPBACK, port, username: USERNAME, privateKey, hostKey: fingerprints[0] },
    fingerprints,
    password,
    async stop() {
      await stop();
      await rm(folder, { recursive: true });
      if (madeFolder) await rmdir(madeFolder);
    },
  };
}
