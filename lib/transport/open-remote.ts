import type { PeerConnection } from '@/db/schema/operations';
import { decryptSecret } from '@/lib/files/secrets';
import { openFtp } from './ftp';
import type { Remote } from './remote';
import { openSftp } from './sftp';

export function openRemote(connection: PeerConnection): Promise<Remote> {
  const password = connection.password ? decryptSecret(connection.password) : undefined;
  const privateKey = connection.privateKey ? decryptSecret(connection.privateKey) : undefined;
  return connection.protocol === 'sftp'
    ? openSftp({ ...connection, password, privateKey })
    : openFtp({ ...connection, password, secure: connection.protocol === 'ftps' });
}
