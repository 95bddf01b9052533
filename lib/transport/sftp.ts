import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import ssh2, { type SFTPWrapper } from 'ssh2';
import { SILENCE_MS, type Login, type Remote } from './remote';

const STALL_MS = 5 * 60_000;

export class UntrustedHostKey extends Error {
  constructor(
    readonly fingerprint: string,
    pinned: string | null,
  ) {
    super(
      pinned
        ? `The server's host key has changed: it is ${fingerprint}, not ${pinned}. Nothing was sent to it.`
        : `The server's host key is not pinned yet. It is ${fingerprint}.`,
    );
  }
}

/** As `ssh-keygen -l` prints it. */
function fingerprintOf(key: Buffer): string {
  return `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
}

/** The host key is checked before any credential is sent. */
export async function openSftp(login: Login & { privateKey?: string; hostKey: string | null }): Promise<Remote> {
  const { host, port, username, password, privateKey, hostKey } = login;
  const client = new ssh2.Client();
  let untrusted: UntrustedHostKey | undefined;
  const lost = new Promise<never>((_, reject) => {
    client.on('error', (error) => reject(untrusted ?? error));
    client.on('close', () => reject(untrusted ?? new Error('The connection was cut.')));
  });
  lost.catch(() => {});
  // A server can answer keep-alives while its disk hangs, so each call must also show progress.
  async function whileOpen<Result>(work: Promise<Result>, progress: () => number = () => 0): Promise<Result> {
    let last = 0;
    const watchdog = setInterval(() => (progress() === last ? client.destroy() : (last = progress())), STALL_MS);
    try {
      return await Promise.race([work, lost]);
    } finally {
      clearInterval(watchdog);
    }
  }

  // Many servers ask for a password only in this way.
  client.on('keyboard-interactive', (_name, _text, _language, prompts, reply) =>
    reply(prompts.map(() => password ?? '')),
  );
  client.connect({
    host,
    port,
    username,
    ...(privateKey ? { privateKey, passphrase: password } : { password, tryKeyboard: true }),
    readyTimeout: SILENCE_MS,
    keepaliveInterval: SILENCE_MS / 3,
    hostVerifier(key: Buffer): boolean {
      if (fingerprintOf(key) !== hostKey) untrusted = new UntrustedHostKey(fingerprintOf(key), hostKey);
      return !untrusted;
    },
  });
  let sftp: SFTPWrapper;
  try {
    await whileOpen(new Promise<void>((resolve) => client.once('ready', resolve)));
    client.setNoDelay(true);
    sftp = await whileOpen(promisify(client.sftp.bind(client))());
  } catch (error) {
    client.destroy();
    throw error;
  }
  sftp.on('error', () => client.destroy());
  sftp.on('close', () => client.destroy());

  const remove = (path: string): Promise<void> => whileOpen(promisify(sftp.unlink.bind(sftp))(path));
  return {
    async list(folder) {
      const entries = await whileOpen(promisify(sftp.readdir.bind(sftp))(folder));
      return entries
        .filter(({ attrs }) => attrs.isFile())
        .map(({ filename, attrs }) => ({ name: filename, size: attrs.size, modified: String(attrs.mtime) }));
    },
    size: async (path) => (await whileOpen(promisify(sftp.stat.bind(sftp))(path))).size,
    download(path, into) {
      let bytes = 0;
      const file = sftp.createReadStream(path, { highWaterMark: 1 << 20 });
      const copying = pipeline(file, into);
      file.on('data', (chunk: Buffer) => (bytes += chunk.length));
      return whileOpen(copying, () => bytes);
    },
    upload(path, content) {
      let bytes = 0;
      const copying = pipeline(content, sftp.createWriteStream(path, { mode: 0o644 }));
      content.on('data', (chunk: Buffer) => (bytes += chunk.length));
      return whileOpen(copying, () => bytes);
    },
    async rename(from, to) {
      try {
        await whileOpen(promisify(sftp.ext_openssh_rename.bind(sftp))(from, to));
      } catch {
        // Without OpenSSH's extension, a rename does not replace its target.
        await remove(to).catch(() => {});
        await whileOpen(promisify(sftp.rename.bind(sftp))(from, to));
      }
    },
    remove,
    close: () => void client.end(),
  };
}
