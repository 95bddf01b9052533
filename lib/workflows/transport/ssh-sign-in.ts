import { createHash } from 'node:crypto';
import ssh2, { type AuthenticationType, type AuthHandlerMiddleware, type ServerHostKeyAlgorithm } from 'ssh2';
import { SILENCE_MS, type Login } from './remote';

export type SshLogin = Login & { privateKey?: string; hostKey: string | null };

export interface SshSession {
  client: ssh2.Client;
  /** Rejects once the connection has ended. */
  lost: Promise<never>;
}

/** The algorithms that make a server show each type of host key, best first. */
const HOST_KEY_TYPES: Record<string, ServerHostKeyAlgorithm[]> = {
  'ssh-ed25519': ['ssh-ed25519'],
  'ecdsa-sha2-nistp256': ['ecdsa-sha2-nistp256'],
  'ecdsa-sha2-nistp384': ['ecdsa-sha2-nistp384'],
  'ecdsa-sha2-nistp521': ['ecdsa-sha2-nistp521'],
  'ssh-rsa': ['rsa-sha2-512', 'rsa-sha2-256', 'ssh-rsa'],
};

/** Servers ban clients that often leave before signing in, so a pinned key's type is searched for only once. */
const typeOfFingerprint = new Map<string, string>();

export class UntrustedHostKey extends Error {
  constructor(
    readonly fingerprint: string,
    readonly keyType: string,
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

/** A server may want both the key and the password, in an order of its own. */
function followServer({ privateKey, password }: SshLogin): AuthHandlerMiddleware {
  const untried = new Set<AuthenticationType>(privateKey ? ['publickey'] : []);
  if (password) untried.add('password').add('keyboard-interactive');
  return (offered, _partialSuccess, next) => {
    const method = offered ? [...untried].find((each) => offered.includes(each)) : 'none';
    if (method) untried.delete(method);
    // False ends the attempt, which the library's types leave out.
    next(method ?? (false as never));
  };
}

async function signInOnce(login: SshLogin, keyTypes: string[]): Promise<SshSession> {
  const { host, port, username, password, privateKey, hostKey } = login;
  const client = new ssh2.Client();
  let untrusted: UntrustedHostKey | undefined;
  const lost = new Promise<never>((_, reject) => {
    client.on('error', (error) => reject(untrusted ?? error));
    client.on('close', () => reject(untrusted ?? new Error('The connection was cut.')));
  });
  lost.catch(() => {});
  // Many servers ask for a password only in this way.
  client.on('keyboard-interactive', (_name, _text, _language, prompts, reply) =>
    reply(prompts.map(() => password ?? '')),
  );
  client.connect({
    host,
    port,
    username,
    privateKey,
    password,
    tryKeyboard: true,
    authHandler: followServer(login),
    algorithms: { serverHostKey: keyTypes.flatMap((type) => HOST_KEY_TYPES[type]) },
    readyTimeout: SILENCE_MS,
    keepaliveInterval: SILENCE_MS / 3,
    hostVerifier(key: Buffer): boolean {
      const type = key.toString('latin1', 4, 4 + (key.length < 4 ? 0 : key.readUInt32BE()));
      if (fingerprintOf(key) === hostKey) typeOfFingerprint.set(hostKey, type);
      else untrusted = new UntrustedHostKey(fingerprintOf(key), type, hostKey);
      return !untrusted;
    },
  });
  try {
    await Promise.race([new Promise<void>((resolve) => client.once('ready', resolve)), lost]);
    return { client, lost };
  } catch (error) {
    client.destroy();
    throw error;
  }
}

/**
 * The host key is checked before any credential is sent. A fingerprint does not tell its key's type, and a server shows
 * one key to a connection, so its other keys are asked for in turn.
 */
export async function signInBySsh(login: SshLogin): Promise<SshSession> {
  const known = typeOfFingerprint.get(login.hostKey ?? '');
  let keyTypes = Object.keys(HOST_KEY_TYPES).sort((a, b) => Number(b === known) - Number(a === known));
  let first: UntrustedHostKey | undefined;
  for (;;) {
    try {
      return await signInOnce(login, keyTypes);
    } catch (error) {
      if (!(error instanceof UntrustedHostKey)) {
        const hasNoOtherKey = (error as { level?: string }).level === 'handshake';
        throw (hasNoOtherKey && first) || error;
      }
      first ??= error;
      const others = keyTypes.filter((type) => type !== error.keyType);
      if (!login.hostKey || others.length === 0 || others.length === keyTypes.length) throw first;
      keyTypes = others;
    }
  }
}
