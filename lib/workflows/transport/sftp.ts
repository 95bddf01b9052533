import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { SFTPWrapper } from 'ssh2';
import type { Remote } from './remote';
import { signInBySsh, type SshLogin } from './ssh-sign-in';

const STALL_MS = 5 * 60_000;

export async function openSftp(login: SshLogin): Promise<Remote> {
  const { client, lost } = await signInBySsh(login);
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

  let sftp: SFTPWrapper;
  try {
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
