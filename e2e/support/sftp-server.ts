import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import ssh2, { type SFTPWrapper } from 'ssh2';

const { OK, EOF, NO_SUCH_FILE } = ssh2.utils.sftp.STATUS_CODE;

export interface SftpServer {
  port: number;
  /** The path of each file, whenever one has arrived under its final name. */
  delivered: string[];
  close: () => void;
}

/** Its folders are always empty, and of a file it keeps the size. */
function serveFiles(sftp: SFTPWrapper, delivered: string[]): void {
  const sizes = new Map<string, number>();
  sftp.on('OPEN', (id, path) => sftp.handle(id, Buffer.from(path)));
  sftp.on('OPENDIR', (id, path) => sftp.handle(id, Buffer.from(path)));
  sftp.on('READDIR', (id) => sftp.status(id, EOF));
  sftp.on('WRITE', (id, handle, offset, data) => {
    sizes.set(handle.toString(), offset + data.length);
    sftp.status(id, OK);
  });
  sftp.on('STAT', (id, path) => {
    const size = sizes.get(path);
    if (size === undefined) sftp.status(id, NO_SUCH_FILE);
    else sftp.attrs(id, { size, mode: 0o100644, uid: 0, gid: 0, atime: 0, mtime: 0 });
  });
  sftp.on('RENAME', (id, _from, to) => {
    delivered.push(to);
    sftp.status(id, OK);
  });
  for (const request of ['CLOSE', 'REMOVE', 'FSETSTAT']) sftp.on(request, (id: number) => sftp.status(id, OK));
}

/** For browser tests, which cannot count on OpenSSH. It wants any key, and then asks for the password at a prompt. */
export async function startSftpServer(password: string): Promise<SftpServer> {
  const delivered: string[] = [];
  const hostKeys = [ssh2.utils.generateKeyPairSync('ecdsa', { bits: 256 }).private];
  const server = new ssh2.Server({ hostKeys }, (client) => {
    let hasSigned = false;
    client.on('error', () => {});
    client.on('authentication', (attempt) => {
      if (attempt.method === 'keyboard-interactive' && hasSigned)
        return attempt.prompt('Password:', ([given]) => (given === password ? attempt.accept() : attempt.reject([])));
      if (attempt.method !== 'publickey') return attempt.reject(['publickey']);
      if (!attempt.signature) return attempt.accept();
      hasSigned = true;
      attempt.reject(['keyboard-interactive'], true);
    });
    client.on('session', (accept) => accept().on('sftp', (start) => serveFiles(start(), delivered)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, delivered, close: () => void server.close() };
}
