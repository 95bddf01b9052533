import type { PeerConnection } from '@/db/schema/operations';
import { decryptSecret } from '@/lib/core/io/secrets';
import { openFtp } from './ftp';
import { isLocked, unlockKey } from './private-key';
import type { Remote } from './remote';
import { openSftp } from './sftp';

export function openRemote(connection: PeerConnection): Promise<Remote> {
  const password = connection.password ? decryptSecret(connection.password) : undefined;
  const privateKey = connection.privateKey ? decryptSecret(connection.privateKey) : undefined;
  const { protocol } = connection;
  if (protocol !== 'sftp') return openFtp({ ...connection, protocol, password });
  return privateKey && isLocked(privateKey)
    ? openSftp({ ...connection, password: undefined, privateKey: unlockKey(privateKey, password) })
    : openSftp({ ...connection, password, privateKey });
}
